#include "plan/expression.h"

#include "base/error.h"
#include "base/quantity.h"
#include "base/util.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DEPTH = 100 };

/* `whole` is the C++ type: it decides whether a division rounds. */
struct value {
    double number;
    bool whole;
};

struct parser {
    const char *at;
    double states, letters;
    int depth;
    const char *fault, *fault_at; /* the first one */
};

static struct value conditional(struct parser *p);
static struct value unary(struct parser *p);

static struct value reject(struct parser *p, const char *fault) {
    if (!p->fault) {
        p->fault = fault;
        p->fault_at = p->at;
    }
    p->at = "";
    return (struct value){NAN, false};
}

static bool in_name(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

static bool take(struct parser *p, const char *token) {
    p->at += strspn(p->at, " \t\r\n");
    size_t length = strlen(token);
    if (strncmp(p->at, token, length) != 0)
        return false;
    bool name_goes_on = in_name(token[length - 1]) && in_name(p->at[length]);
    if (name_goes_on)
        return false;
    p->at += length;
    return true;
}

static void expect(struct parser *p, const char *token, const char *fault) {
    if (!take(p, token))
        reject(p, fault);
}

/* An undefined operand spoils a truth value too. */
static struct value truth(bool holds, double a, double b) {
    return (struct value){isnan(a) || isnan(b) ? NAN : (double)holds, true};
}

enum type { NO_TYPE, WHOLE_TYPE, REAL_TYPE, TRUTH_TYPE };

static enum type take_type(struct parser *p) {
    static const char *const whole[] = {"unsigned", "signed",   "long",    "short",   "int",
                                        "size_t",   "uint32_t", "int32_t", "int64_t", "uint64_t"};
    const char *before = p->at;
    take(p, "std::");
    if (take(p, "bool"))
        return TRUTH_TYPE;
    if (take(p, "double") || take(p, "float") || take(p, "long double"))
        return REAL_TYPE;
    enum type type = NO_TYPE;
    for (size_t i = 0; i < COUNT_OF(whole); i++)
        while (take(p, whole[i]))
            type = WHOLE_TYPE;
    if (!type)
        p->at = before;
    return type;
}

/* The rest of "<type>". NO_TYPE if that is not what follows. */
static enum type take_type_argument(struct parser *p) {
    enum type type = take_type(p);
    if (!type)
        return NO_TYPE;
    return take(p, ">") ? type : NO_TYPE;
}

static struct value cast(enum type type, struct value v) {
    if (type == TRUTH_TYPE)
        return truth(v.number != 0, v.number, 0);
    if (type == WHOLE_TYPE)
        return (struct value){trunc(v.number), true};
    return (struct value){v.number, false};
}

static struct value bracketed(struct parser *p) {
    expect(p, "(", "expected '('");
    struct value v = conditional(p);
    expect(p, ")", "expected ')'");
    return v;
}

static struct value literal(struct parser *p) {
    char *whole_end = NULL, *real_end = NULL;
    double whole = (double)strtoull(p->at, &whole_end, 0);
    double real = quantity_scan(p->at, &real_end);
    if (real_end > whole_end) {
        p->at = real_end + strspn(real_end, "fFlL");
        return (struct value){real, false};
    }
    p->at = whole_end + strspn(whole_end, "uUlL");
    return (struct value){whole < 0x1p64 ? whole : real, true};
}

static const struct function {
    const char *name;
    double (*of_one)(double), (*of_two)(double, double);
    bool keeps_type;
} functions[] = {
    {"abs", fabs, NULL, true},       {"min", NULL, fmin, true},     {"max", NULL, fmax, true},
    {"fabs", fabs, NULL, false},     {"fmin", NULL, fmin, false},   {"fmax", NULL, fmax, false},
    {"log", log, NULL, false},       {"log2", log2, NULL, false},   {"log10", log10, NULL, false},
    {"log1p", log1p, NULL, false},   {"exp", exp, NULL, false},     {"exp2", exp2, NULL, false},
    {"sqrt", sqrt, NULL, false},     {"cbrt", cbrt, NULL, false},   {"pow", NULL, pow, false},
    {"floor", floor, NULL, false},   {"ceil", ceil, NULL, false},   {"round", round, NULL, false},
    {"trunc", trunc, NULL, false},   {"fmod", NULL, fmod, false},   {"hypot", NULL, hypot, false},
    {"sin", sin, NULL, false},       {"cos", cos, NULL, false},     {"tan", tan, NULL, false},
    {"atan", atan, NULL, false},     {"tanh", tanh, NULL, false},   {"erf", erf, NULL, false},
    {"tgamma", tgamma, NULL, false}, {"expm1", expm1, NULL, false},
};

static const struct function *take_function(struct parser *p) {
    take(p, "std::");
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (take(p, functions[i].name))
            return &functions[i];
    return NULL;
}

static struct value call(struct parser *p) {
    const struct function *f = take_function(p);
    if (!f)
        return reject(p, in_name(*p->at) ? "unknown name" : "expected a value");
    enum type type = NO_TYPE;
    if (f->keeps_type && take(p, "<")) {
        type = take_type_argument(p);
        if (!type)
            return reject(p, "expected a type in <>");
    }
    expect(p, "(", "expected '('");
    struct value a = conditional(p), b = a;
    if (f->of_two) {
        expect(p, ",", "expected a second argument");
        b = conditional(p);
    }
    expect(p, ")", "expected ')'");
    struct value v = {f->of_two ? f->of_two(a.number, b.number) : f->of_one(a.number),
                      f->keeps_type && a.whole && b.whole};
    if (isnan(a.number) || isnan(b.number))
        v.number = NAN;
    return type ? cast(type, v) : v;
}

/* After "(type)", a cast; otherwise an expression in brackets. `open` is where the bracket is. */
static struct value after_bracket(struct parser *p, const char *open) {
    enum type type = take_type(p);
    if (type && take(p, ")"))
        return cast(type, unary(p));
    p->at = open;
    return bracketed(p);
}

static struct value after_static_cast(struct parser *p) {
    enum type type = NO_TYPE;
    if (take(p, "<"))
        type = take_type_argument(p);
    if (!type)
        return reject(p, "expected a type in <>");
    return cast(type, bracketed(p));
}

static struct value primary(struct parser *p) {
    const struct {
        const char *name;
        struct value value;
    } constants[] = {{"AUT_N", {p->states, true}}, {"AUT_K", {p->letters, true}},
                     {"true", {1, true}},          {"false", {0, true}},
                     {"M_PI", {M_PI, false}},      {"M_E", {M_E, false}}};
    for (size_t i = 0; i < COUNT_OF(constants); i++)
        if (take(p, constants[i].name))
            return constants[i].value;
    if (isdigit((unsigned char)p->at[*p->at == '.']))
        return literal(p);
    const char *before = p->at;
    if (take(p, "("))
        return after_bracket(p, before);
    if (take(p, "static_cast"))
        return after_static_cast(p);
    enum type type = take_type(p);
    if (type)
        return cast(type, bracketed(p));
    return call(p);
}

static struct value unary(struct parser *p) {
    if (p->depth > MOST_DEPTH)
        return reject(p, "nested too deeply");
    p->depth++;
    struct value v;
    if (take(p, "-")) {
        v = unary(p);
        v.number = -v.number;
    } else if (take(p, "!")) {
        v = unary(p);
        v = truth(v.number == 0, v.number, 0);
    } else if (take(p, "+")) {
        v = unary(p);
    } else {
        v = primary(p);
    }
    p->depth--;
    return v;
}

/* A token comes before those that it starts with. */
enum operation {
    OR,
    AND,
    EQ,
    NE,
    SHL,
    SHR,
    LE,
    GE,
    LT,
    GT,
    BOR,
    XOR,
    BAND,
    ADD,
    SUB,
    MUL,
    DIV,
    MOD
};
static const struct {
    const char *token;
    int precedence;
    bool whole_only;
} operations[] = {
    [OR] = {"||", 1, false},  [AND] = {"&&", 2, false}, [EQ] = {"==", 6, false},
    [NE] = {"!=", 6, false},  [SHL] = {"<<", 8, true},  [SHR] = {">>", 8, true},
    [LE] = {"<=", 7, false},  [GE] = {">=", 7, false},  [LT] = {"<", 7, false},
    [GT] = {">", 7, false},   [BOR] = {"|", 3, true},   [XOR] = {"^", 4, true},
    [BAND] = {"&", 5, true},  [ADD] = {"+", 9, false},  [SUB] = {"-", 9, false},
    [MUL] = {"*", 10, false}, [DIV] = {"/", 10, false}, [MOD] = {"%", 10, true},
};

static double bitwise(enum operation operation, double a, double b) {
    if (!(fabs(a) < 0x1p63 && fabs(b) < 0x1p63))
        return NAN;
    int64_t x = (int64_t)a, y = (int64_t)b;
    if (operation == BOR)
        return (double)(x | y);
    if (operation == XOR)
        return (double)(x ^ y);
    return (double)(x & y);
}

static struct value combine(enum operation operation, double a, double b, bool whole) {
    switch (operation) {
    case OR:
        return truth(a != 0 || b != 0, a, a != 0 ? 0 : b);
    case AND:
        return truth(a != 0 && b != 0, a, a != 0 ? b : 0);
    case EQ:
    case NE:
        return truth((a == b) == (operation == EQ), a, b);
    case LT:
    case GE:
        return truth((a < b) == (operation == LT), a, b);
    case GT:
    case LE:
        return truth((a > b) == (operation == GT), a, b);
    case SHL:
    case SHR:
        return (struct value){b < 0 ? NAN : floor(a * exp2(operation == SHL ? b : -b)), true};
    case ADD:
        return (struct value){a + b, whole};
    case SUB:
        return (struct value){a - b, whole};
    case MUL:
        return (struct value){a * b, whole};
    case DIV:
        return (struct value){whole ? (a - fmod(a, b)) / b : a / b, whole};
    case MOD:
        return (struct value){fmod(a, b), true};
    default:
        return (struct value){bitwise(operation, a, b), true};
    }
}

static struct value binary(struct parser *p, int least_precedence) {
    struct value left = unary(p);
    for (;;) {
        const char *before = p->at;
        size_t i = 0;
        while (i < COUNT_OF(operations) && !take(p, operations[i].token))
            i++;
        if (i == COUNT_OF(operations) || operations[i].precedence < least_precedence) {
            p->at = before;
            return left;
        }
        struct value right = binary(p, operations[i].precedence + 1);
        bool whole = left.whole && right.whole;
        if (operations[i].whole_only && !whole)
            return reject(p, "%, shifts and bit operators need integers");
        left = combine((enum operation)i, left.number, right.number, whole);
    }
}

static struct value conditional(struct parser *p) {
    struct value test = binary(p, 1);
    if (!take(p, "?"))
        return test;
    p->depth++;
    struct value yes = conditional(p);
    expect(p, ":", "expected ':'");
    struct value no = conditional(p);
    p->depth--;
    double chosen = test.number != 0 ? yes.number : no.number;
    return (struct value){isnan(test.number) ? NAN : chosen, yes.whole && no.whole};
}

synchro_code expression_value(const char *text, uint32_t states, uint32_t letters, double *value,
                              synchro_error *error) {
    struct parser p = {.at = text, .states = states, .letters = letters};
    *value = conditional(&p).number;
    p.at += strspn(p.at, " \t\r\n");
    if (*p.at)
        reject(&p, "expected an operator");
    if (!p.fault)
        return SYNCHRO_OK;
    if (!*p.fault_at)
        return fail(error, SYNCHRO_ERROR_INPUT, "%s at the end of \"%.200s\"", p.fault, text);
    return fail(error, SYNCHRO_ERROR_INPUT, "%s at '%.30s' in \"%.200s\"", p.fault, p.fault_at,
                text);
}
