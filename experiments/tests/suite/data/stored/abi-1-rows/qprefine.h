/* The plugin ABI of qprefine, version 1. C99 or C++11. Licence: MIT OR Apache-2.0.
 *
 * A plugin is a shared library that offers a floating-point QP solver, an "oracle". It links
 * against nothing of ours and exports one symbol, `qprefine_plugin`. The least that it needs:
 *
 *     static const qprefine_oracle oracle = {
 *         .size = sizeof(qprefine_oracle), .describe = describe, .solve = solve};
 *     QPREFINE_EXPORT const qprefine_entry qprefine_plugin = {
 *         .abi_version = QPREFINE_ABI_VERSION, .size = sizeof(qprefine_entry), .f64 = &oracle};
 *
 * Ownership. Neither side frees the other's memory. What the host passes to a function is valid
 * until that function returns. The entry, and all that it leads to, is constant and valid for
 * ever: the host never unloads a plugin. No pointer is null unless its comment says so. A pointer
 * to no elements may have any value.
 *
 * Growth. A struct with a `size` may gain fields at its end. Whoever fills it in sets `size` to
 * its sizeof, and a field that is added later exists only if `size` covers it. The other structs
 * never change. An extension has a name that ends in its revision, and a revision never changes.
 *
 * No exception, panic or longjmp may leave a function, in either direction.
 */
#ifndef QPREFINE_H
#define QPREFINE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A host loads plugins of its own version alone. Additions do not change it. */
#define QPREFINE_ABI_VERSION 1

/* ---- Statuses and text ---- */

typedef int32_t qprefine_status;
enum {
    QPREFINE_OK = 0,
    QPREFINE_FAILED = 1,      /* The solver broke down. It may succeed on the next problem. */
    QPREFINE_UNSUPPORTED = 2, /* It cannot take a problem of this kind or size. */
    QPREFINE_BAD_OPTION = 3   /* An option is unknown, or its value is not valid. */
};

/* A string of the host's, empty at first, to which the plugin appends UTF-8. */
typedef struct qprefine_text {
    void *context;
    /* Copies the bytes. Call it on the thread on which the host called the plugin. */
    void (*append)(void *context, const char *bytes, size_t length);
} qprefine_text;

static inline void qprefine_write(const qprefine_text *text, const char *string) {
    text->append(text->context, string, strlen(string));
}

/* For `return qprefine_fail(error, QPREFINE_FAILED, "the factorisation broke down");` */
static inline qprefine_status qprefine_fail(const qprefine_text *error, qprefine_status status,
                                            const char *message) {
    qprefine_write(error, message);
    return status;
}

/* ---- The problem ---- */

/* A double-double: the unevaluated sum high + low. An infinite one has an infinite `high`. */
typedef struct qprefine_f64x2 {
    double high, low;
} qprefine_f64x2;

/* Arrays of numbers to read and to write. Use the member of the oracle's own precision. */
typedef union qprefine_input {
    const double *f64;
    const float *f32;
    const qprefine_f64x2 *f64x2;
} qprefine_input;

typedef union qprefine_output {
    double *f64;
    float *f32;
    qprefine_f64x2 *f64x2;
} qprefine_output;

/* Compressed columns, one per variable. Column j holds the entries k with
 * starts[j] <= k < starts[j + 1], whose rows indices[k] count from 0 and increase strictly. */
typedef struct qprefine_matrix {
    const size_t *starts;
    const size_t *indices;
    qprefine_input values;
} qprefine_matrix;

/* Minimise x'Qx/2 + c'x subject to Ax = b and l <= x <= u.
 * Q, c, A and b are finite. Rows may be dependent, empty or absent; Q may be singular or zero. */
typedef struct qprefine_problem {
    size_t size;
    size_t variables;
    size_t rows;
    qprefine_matrix hessian; /* The upper triangle of the symmetric Q. */
    qprefine_input cost;     /* c */
    qprefine_matrix matrix;  /* A */
    qprefine_input rhs;      /* b */
    qprefine_input lower;    /* l, with -INFINITY for none. */
    qprefine_input upper;    /* u >= l, with INFINITY for none. A fixed variable has u = l. */
} qprefine_problem;

/* ---- One solve ---- */

/* An absent count or time. */
#define QPREFINE_NONE UINT64_MAX

enum {
    QPREFINE_EFFORT_FAST = 0,    /* Favour speed. Take an unknown effort for this one. */
    QPREFINE_EFFORT_RELIABLE = 1 /* Favour success: a fast attempt has failed. */
};

/* The circumstances of a solve. An oracle may ignore any of them. */
typedef struct qprefine_request {
    size_t size;
    uint64_t iteration_limit; /* Or QPREFINE_NONE. */
    uint64_t time_limit_ns;   /* Nanoseconds from the call, or QPREFINE_NONE. */
    uint32_t effort;          /* QPREFINE_EFFORT_... */
    void *context;            /* The first argument of the two functions below. */
    /* Nonzero once the user wants the solve to end. Poll it once per iteration, from any threads.
     * Null if nothing can interrupt this solve. */
    int32_t (*interrupted)(void *context);
    /* The host's extension of this name, or null. Both the call and its result belong to this
     * solve, on any one thread at a time. */
    void *(*extension)(void *context, const char *name);
} qprefine_request;

enum {
    QPREFINE_CLAIM_OPTIMAL = 1,    /* The point is optimal within the solver's tolerances. */
    QPREFINE_CLAIM_INACCURATE = 2, /* The solver stalled short of them. */
    QPREFINE_CLAIM_INFEASIBLE = 3, /* The problem has no feasible point. */
    QPREFINE_CLAIM_UNBOUNDED = 4,  /* The objective has no lower bound. */
    QPREFINE_CLAIM_STOPPED = 5     /* A limit or an interrupt ended the solve. */
};

/* The host owns this struct and its arrays. With QPREFINE_OK, the oracle must have set the claim
 * and every entry of x and y, whatever it claims. They hold no starting point. */
typedef struct qprefine_answer {
    size_t size;
    qprefine_output x; /* One per variable. */
    /* One per row, signed so that the reduced costs Qx + c - A'y are nonnegative on lower bounds
     * and nonpositive on upper ones. */
    qprefine_output y;
    uint64_t iterations; /* As the solver counts them. Preset to 0. */
    /* The solver's own nanoseconds, where a bridge adds time that should not count against it.
     * Preset to QPREFINE_NONE. */
    uint64_t solver_time_ns;
    uint32_t claim; /* QPREFINE_CLAIM_... */
} qprefine_answer;

/* ---- The oracle ---- */

enum {
    QPREFINE_ABILITY_WORKING_SET = 1,   /* It answers through QPREFINE_EXT_WORKING_SET. */
    QPREFINE_ABILITY_HOT_START = 2,     /* It gains from QPREFINE_EXT_HOT_START. */
    QPREFINE_ABILITY_RELIABLE_MODE = 4, /* It tries harder under QPREFINE_EFFORT_RELIABLE. */
    QPREFINE_ABILITY_ROWS = 8           /* It asks for QPREFINE_EXT_ROWS in every solve. */
};

/* What an oracle says of itself. The host owns it. */
typedef struct qprefine_info {
    size_t size;
    const qprefine_text *name;    /* Write the name by which users ask for it. Required. */
    const qprefine_text *version; /* Write the solver's version. */
    uint64_t abilities; /* A sum of QPREFINE_ABILITY_..., preset to 0. Unknown bits are ignored. */
    /* Write the options in effect, each as `key=value` and a newline. An older host lacks this
     * field, so test QPREFINE_HAS_OPTIONS(info) first. */
    const qprefine_text *options;
} qprefine_info;

#define QPREFINE_HAS_OPTIONS(info) ((info)->size > offsetof(qprefine_info, options))

/* A solver in one precision. A function that returns another status than QPREFINE_OK writes the
 * cause to `error`, and leaves its instance fit for further calls.
 *
 * Threading. The calls on one instance never overlap, but may come from different threads. Calls
 * on different instances, and of `create`, may overlap: lock whatever the instances share. */
typedef struct qprefine_oracle {
    size_t size;
    /* Makes an instance, which the plugin owns and the host only hands back. `*state` is preset
     * to null, and may stay so. After a failure there is no instance, and no call of `destroy`.
     * Null for a solver without state. */
    qprefine_status (*create)(void **state, const qprefine_text *error);
    /* Frees an instance, as the last call on it. May be null. */
    void (*destroy)(void *state);
    /* Fills in `info`. The host asks after `create`, and again after each option that was set. */
    qprefine_status (*describe)(void *state, qprefine_info *info, const qprefine_text *error);
    /* Sets an option, from two UTF-8 strings that end in a zero byte. An unknown key is
     * QPREFINE_BAD_OPTION. Null for a solver without options. */
    qprefine_status (*set_option)(void *state, const char *key, const char *value,
                                  const qprefine_text *error);
    /* Solves approximately. A solver that stops short should return QPREFINE_OK with its best
     * point and an honest claim. Any other status means that it has no point to offer. */
    qprefine_status (*solve)(void *state, const qprefine_problem *problem,
                             const qprefine_request *request, qprefine_answer *answer,
                             const qprefine_text *error);
} qprefine_oracle;

/* ---- The entry ---- */

typedef struct qprefine_entry {
    uint32_t abi_version; /* QPREFINE_ABI_VERSION. The first field in every version. */
    size_t size;
    const qprefine_oracle *f64; /* Null if the plugin has other precisions alone. */
    /* The plugin's extension of this name, or null. Called from any threads. May be null. */
    const void *(*extension)(const char *name);
} qprefine_entry;

#ifdef __cplusplus
#define QPREFINE_LINKAGE extern "C"
#else
#define QPREFINE_LINKAGE
#endif

/* Goes before the definition of `const qprefine_entry qprefine_plugin`. */
#ifdef _WIN32
#define QPREFINE_EXPORT QPREFINE_LINKAGE __declspec(dllexport)
#else
#define QPREFINE_EXPORT QPREFINE_LINKAGE __attribute__((visibility("default")))
#endif

/* ---- The plugin's extensions, from qprefine_entry.extension ---- */

/* Each is a `const qprefine_oracle *` that computes in that precision. */
#define QPREFINE_EXT_F32 "qprefine.f32/1"
#define QPREFINE_EXT_F64X2 "qprefine.f64x2/1"

/* ---- The host's extensions, from qprefine_request.extension ---- */

/* The place of one variable in a working set. */
typedef uint8_t qprefine_activity;
enum {
    QPREFINE_ACTIVITY_FREE = 0,  /* Basic: free to move, with a reduced cost of zero. */
    QPREFINE_ACTIVITY_LOWER = 1, /* Nonbasic, on its lower bound. */
    QPREFINE_ACTIVITY_UPPER = 2, /* Nonbasic, on its upper bound. */
    QPREFINE_ACTIVITY_HELD = 3   /* Nonbasic off its bounds, where the objective is flat. */
};

/* What a problem shares with the one that the same instance was given last. */
enum {
    QPREFINE_REUSE_NOTHING = 0,
    QPREFINE_REUSE_PATTERN = 1, /* The sizes and the sparsity patterns. */
    /* Q and A, bit for bit. Any vector may have changed, and with it which bounds are finite or
     * equal. */
    QPREFINE_REUSE_MATRICES = 2
};

/* A `const qprefine_hot_start *`: what an oracle may keep, and where it may begin. */
#define QPREFINE_EXT_HOT_START "qprefine.hot-start/1"
typedef struct qprefine_hot_start {
    const qprefine_activity *activities; /* One per variable, or null. Need not be a basis. */
    uint32_t reuse;                      /* QPREFINE_REUSE_... */
} qprefine_hot_start;

/* A `qprefine_working_set *`: the host's room for the final working set. */
#define QPREFINE_EXT_WORKING_SET "qprefine.working-set/1"
typedef struct qprefine_working_set {
    qprefine_activity *activities; /* One per variable. */
    uint32_t written;              /* Preset to 0. Set it to 1 after writing every activity. */
} qprefine_working_set;

/* A `const qprefine_rows *`: the rows are lower <= Ax <= upper, and the problem's `rhs` has no
 * meaning. Only an oracle with QPREFINE_ABILITY_ROWS is offered it. If it is absent, as it is in
 * an older host, the rows are Ax = b. If it is present, y is nonnegative on lower sides and
 * nonpositive on upper ones, and both working sets have one more entry per row, at their end. */
#define QPREFINE_EXT_ROWS "qprefine.rows/1"
typedef struct qprefine_rows {
    qprefine_input lower; /* With -INFINITY for none. */
    qprefine_input upper; /* At least `lower`, with INFINITY for none. Equal in an equation. */
    qprefine_input start; /* Null, or the y which, with x = 0, is the best point known. */
} qprefine_rows;

#ifdef __cplusplus
}
#endif

#endif
