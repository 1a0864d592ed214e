/* The example solver with a fault, which -DFAULT='statement' puts after each solve. */
#include <unistd.h>

#include "qprefine.h"

#define qprefine_plugin sound_plugin
#include "descent.c"
#undef qprefine_plugin

#ifndef VERSION
#define VERSION QPREFINE_ABI_VERSION
#endif

static qprefine_status faulty_solve(void *state, const qprefine_problem *p, const qprefine_request *request,
                                    qprefine_answer *answer, const qprefine_text *error) {
    static int calls = 0;
    qprefine_status status = solve(state, p, request, answer, error);
    double *x = answer->x.f64, *y = answer->y.f64;
    calls++;
    FAULT;
    return status;
}

static const qprefine_oracle faulty = {
    .size = sizeof(qprefine_oracle), .describe = describe, .solve = faulty_solve};

QPREFINE_EXPORT const qprefine_entry qprefine_plugin = {
    .abi_version = VERSION, .size = sizeof(qprefine_entry), .f64 = &faulty};
