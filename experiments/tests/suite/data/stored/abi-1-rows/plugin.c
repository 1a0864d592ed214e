/* A plugin that uses the rows and the list of options. It solves nothing: its answer spells out
 * what it was given, so that a test sees each field arrive. */
#include "qprefine.h"

static qprefine_status describe(void *state, qprefine_info *info, const qprefine_text *error) {
    (void)state, (void)error;
    qprefine_write(info->name, "echo");
    info->abilities = QPREFINE_ABILITY_ROWS | QPREFINE_ABILITY_WORKING_SET;
    if (QPREFINE_HAS_OPTIONS(info)) qprefine_write(info->options, "accuracy=default\nrule=a=b\n");
    return QPREFINE_OK;
}

static qprefine_status solve(void *state, const qprefine_problem *p, const qprefine_request *request,
                             qprefine_answer *answer, const qprefine_text *error) {
    (void)state, (void)error;
    const qprefine_rows *rows = request->extension(request->context, QPREFINE_EXT_ROWS);
    const qprefine_hot_start *hot = request->extension(request->context, QPREFINE_EXT_HOT_START);
    qprefine_working_set *set = request->extension(request->context, QPREFINE_EXT_WORKING_SET);
    for (size_t j = 0; j < p->variables; j++) answer->x.f64[j] = rows && rows->start.f64 ? rows->start.f64[0] : 0;
    for (size_t i = 0; i < p->rows; i++)
        answer->y.f64[i] = rows ? 10 * rows->lower.f64[i] + rows->upper.f64[i] : p->rhs.f64[i];
    if (hot && hot->activities && set) {
        memcpy(set->activities, hot->activities, p->variables + (rows ? p->rows : 0));
        set->written = 1;
    }
    answer->claim = QPREFINE_CLAIM_INACCURATE;
    return QPREFINE_OK;
}

static const qprefine_oracle oracle = {.size = sizeof(qprefine_oracle), .describe = describe, .solve = solve};
QPREFINE_EXPORT const qprefine_entry qprefine_plugin = {
    .abi_version = QPREFINE_ABI_VERSION, .size = sizeof(qprefine_entry), .f64 = &oracle};
