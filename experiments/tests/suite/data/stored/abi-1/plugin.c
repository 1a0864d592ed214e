/* A plugin that uses every part of version 1 of the ABI. It is exact on problems with a positive
 * diagonal Q and no rows. Its y is b - Ax, and its iterations spell out the request, so that a
 * test sees each field arrive. */
#include <stdlib.h>

#include "qprefine.h"

static qprefine_status create(void **state, const qprefine_text *error) {
    *state = calloc(1, sizeof(uint64_t));
    return *state ? QPREFINE_OK : qprefine_fail(error, QPREFINE_FAILED, "out of memory");
}

static qprefine_status describe(void *state, qprefine_info *info, const qprefine_text *error) {
    (void)state, (void)error;
    qprefine_write(info->name, "clamp");
    qprefine_write(info->version, "1");
    info->abilities = QPREFINE_ABILITY_WORKING_SET | QPREFINE_ABILITY_HOT_START | QPREFINE_ABILITY_RELIABLE_MODE;
    return QPREFINE_OK;
}

static qprefine_status set_option(void *state, const char *key, const char *value, const qprefine_text *error) {
    if (strcmp(key, "nanoseconds")) return qprefine_fail(error, QPREFINE_BAD_OPTION, "no such option");
    *(uint64_t *)state = strtoull(value, NULL, 10);
    return QPREFINE_OK;
}

static double get(qprefine_input array, size_t k, size_t width) {
    return width == 4 ? array.f32[k] : width == 8 ? array.f64[k] : array.f64x2[k].high;
}

static void put(qprefine_output array, size_t k, size_t width, double value) {
    if (width == 4) array.f32[k] = (float)value;
    else if (width == 8) array.f64[k] = value;
    else array.f64x2[k] = (qprefine_f64x2){value, 0};
}

static qprefine_status solve(size_t w, void *state, const qprefine_problem *p, const qprefine_request *request,
                             qprefine_answer *answer, const qprefine_text *error) {
    const qprefine_hot_start *start = request->extension(request->context, QPREFINE_EXT_HOT_START);
    qprefine_working_set *set = request->extension(request->context, QPREFINE_EXT_WORKING_SET);
    if (!start || !set || p->size < sizeof *p || request->size < sizeof *request || answer->size < sizeof *answer)
        return qprefine_fail(error, QPREFINE_FAILED, "the host has shrunk");
    if (p->rows > 1 || p->hessian.starts[p->variables] != p->variables)
        return qprefine_fail(error, QPREFINE_UNSUPPORTED, "too hard");
    double rest = p->rows ? get(p->rhs, 0, w) : 0;
    for (size_t j = 0; j < p->variables; j++) {
        double x = -get(p->cost, j, w) / get(p->hessian.values, p->hessian.indices[j], w);
        set->activities[j] = QPREFINE_ACTIVITY_FREE;
        if (x < get(p->lower, j, w)) x = get(p->lower, j, w), set->activities[j] = QPREFINE_ACTIVITY_LOWER;
        if (x > get(p->upper, j, w)) x = get(p->upper, j, w), set->activities[j] = QPREFINE_ACTIVITY_UPPER;
        put(answer->x, j, w, x);
        for (size_t k = p->matrix.starts[j]; k < p->matrix.starts[j + 1]; k++)
            rest -= get(p->matrix.values, k, w) * x;
    }
    if (p->rows) put(answer->y, 0, w, rest);
    set->written = 1;
    uint64_t digits[] = {request->iteration_limit, request->time_limit_ns, request->effort, start->reuse,
                         start->activities ? start->activities[0] : 0u};
    for (int k = 0; k < 5; k++) answer->iterations = 10 * answer->iterations + digits[k] % 10;
    answer->solver_time_ns = *(uint64_t *)state;
    int is_interrupted = request->interrupted && request->interrupted(request->context);
    answer->claim = is_interrupted ? QPREFINE_CLAIM_STOPPED : QPREFINE_CLAIM_OPTIMAL;
    return QPREFINE_OK;
}

#define ORACLE(width)                                                                                         \
    static qprefine_status solve_##width(void *s, const qprefine_problem *p, const qprefine_request *r,       \
                                         qprefine_answer *a, const qprefine_text *e) {                        \
        return solve(width, s, p, r, a, e);                                                                   \
    }                                                                                                         \
    static const qprefine_oracle oracle_##width = {sizeof(qprefine_oracle), create, free, describe, set_option, \
                                                   solve_##width};
ORACLE(4)
ORACLE(8)
ORACLE(16)

static const void *extension(const char *name) {
    return !strcmp(name, QPREFINE_EXT_F32) ? &oracle_4 : !strcmp(name, QPREFINE_EXT_F64X2) ? &oracle_16 : NULL;
}

QPREFINE_EXPORT const qprefine_entry qprefine_plugin = {QPREFINE_ABI_VERSION, sizeof(qprefine_entry), &oracle_8, extension};
