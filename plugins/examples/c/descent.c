/* A small QP solver as a qprefine plugin: the method of multipliers, with coordinate descent. */
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "qprefine.h"

static const double PENALTY = 10, TOLERANCE = 1e-9;
static const uint64_t MAX_SWEEPS = 100000;

static qprefine_status describe(void *state, qprefine_info *info, const qprefine_text *error) {
    (void)state, (void)error;
    qprefine_write(info->name, "descent-c");
    qprefine_write(info->version, "1.0");
    return QPREFINE_OK;
}

/* Minimises the augmented Lagrangian along each variable in turn, and returns the largest slope.
 * Q is given by its upper triangle, so `lower_part` holds the product of the rest with x. */
static double sweep(const qprefine_problem *p, double *x, const double *y, double *residual,
                    double *lower_part) {
    const qprefine_matrix *Q = &p->hessian, *A = &p->matrix;
    double error = 0;
    for (size_t j = 0; j < p->variables; j++) {
        double slope = p->cost.f64[j] + lower_part[j], curvature = TOLERANCE;
        for (size_t k = Q->starts[j]; k < Q->starts[j + 1]; k++) {
            slope += Q->values.f64[k] * x[Q->indices[k]];
            if (Q->indices[k] == j) curvature += Q->values.f64[k];
        }
        for (size_t k = A->starts[j]; k < A->starts[j + 1]; k++) {
            slope -= A->values.f64[k] * (y[A->indices[k]] + PENALTY * residual[A->indices[k]]);
            curvature += PENALTY * A->values.f64[k] * A->values.f64[k];
        }
        double step = fmin(fmax(x[j] - slope / curvature, p->lower.f64[j]), p->upper.f64[j]) - x[j];
        x[j] += step;
        for (size_t k = Q->starts[j]; k < Q->starts[j + 1]; k++)
            if (Q->indices[k] != j) lower_part[Q->indices[k]] += Q->values.f64[k] * step;
        for (size_t k = A->starts[j]; k < A->starts[j + 1]; k++)
            residual[A->indices[k]] -= A->values.f64[k] * step;
        error = fmax(error, fabs(step * curvature));
    }
    return error;
}

static int is_spent(const qprefine_request *request, uint64_t sweeps, clock_t start) {
    return sweeps >= request->iteration_limit ||
           1e9 * (double)(clock() - start) / CLOCKS_PER_SEC >= (double)request->time_limit_ns ||
           (request->interrupted && request->interrupted(request->context));
}

static qprefine_status solve(void *state, const qprefine_problem *p, const qprefine_request *request,
                             qprefine_answer *answer, const qprefine_text *error) {
    (void)state;
    double *x = answer->x.f64, *y = answer->y.f64;
    double *residual = calloc(p->rows + p->variables + 1, sizeof(double)); /* b - Ax */
    if (!residual) return qprefine_fail(error, QPREFINE_UNSUPPORTED, "out of memory");
    for (size_t j = 0; j < p->variables; j++) x[j] = 0;
    for (size_t i = 0; i < p->rows; i++) y[i] = 0, residual[i] = p->rhs.f64[i];

    answer->claim = QPREFINE_CLAIM_INACCURATE;
    for (clock_t start = clock(); answer->iterations < MAX_SWEEPS;) {
        if (is_spent(request, answer->iterations, start)) {
            answer->claim = QPREFINE_CLAIM_STOPPED;
            break;
        }
        double slope = sweep(p, x, y, residual, residual + p->rows), infeasibility = 0;
        answer->iterations++;
        /* Move the multipliers once that minimum is nearly reached. */
        for (size_t i = 0; i < p->rows; i++) infeasibility = fmax(infeasibility, fabs(residual[i]));
        if (slope <= fmax(infeasibility, TOLERANCE))
            for (size_t i = 0; i < p->rows; i++) y[i] += PENALTY * residual[i];
        if (fmax(slope, infeasibility) <= TOLERANCE) {
            answer->claim = QPREFINE_CLAIM_OPTIMAL;
            break;
        }
    }
    free(residual);
    return QPREFINE_OK;
}

/* ANCHOR: entry */
static const qprefine_oracle oracle = {
    .size = sizeof(qprefine_oracle), .describe = describe, .solve = solve};

QPREFINE_EXPORT const qprefine_entry qprefine_plugin = {
    .abi_version = QPREFINE_ABI_VERSION, .size = sizeof(qprefine_entry), .f64 = &oracle};
/* ANCHOR_END: entry */
