#include "formats/reading.h"

#include <stdlib.h>

/* A machine as "from label to" triples, and what every format must make of it. */
struct machine {
    const char *edges[8][3];
    const char *expected;
};

struct writing {
    const char *head, *edge, *between, *tail;
};

static const struct writing writings[] = {
    {"digraph {\n", "%1$s -> %3$s [label=\"%2$s\"]", "\n", "\n}\n"},
    {"from,input,to\n", "%1$s,\"%2$s\",%3$s", "\n", "\n"},
    {"{\"transitions\": [", "{\"from\": \"%1$s\", \"input\": \"%2$s\", \"to\": \"%3$s\"}", ",",
     "]}"},
};

static char *write_machine(const struct machine *machine, const struct writing *writing) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fputs(writing->head, out);
    for (size_t i = 0; i < COUNT_OF(machine->edges) && machine->edges[i][0]; i++) {
        const char *const *edge = machine->edges[i];
        fputs(i ? writing->between : "", out);
        fprintf(out, writing->edge, edge[0], edge[1], edge[2]);
    }
    fputs(writing->tail, out);
    fclose(out);
    return text;
}

static void expect_machines(const struct machine *machines, size_t count) {
    for (size_t i = 0; i < count; i++) {
        for (size_t format = 0; format < COUNT_OF(writings); format++) {
            char *text = write_machine(&machines[i], &writings[format]);
            expect_bytes(span_of(text), NULL, machines[i].expected);
            free(text);
        }
    }
}

#define EXPECT_MACHINES(...)                                                                       \
    do {                                                                                           \
        static const struct machine machines[] = {__VA_ARGS__};                                    \
        expect_machines(machines, COUNT_OF(machines));                                             \
    } while (0)

/* Two letters on each state. */
#define PAIRS(pa, pb, qa, qb)                                                                      \
    {                                                                                              \
        {"p", pa, "q"}, {"p", pb, "p"}, {"q", qa, "q"}, {                                          \
            "q", qb, "q"                                                                           \
        }                                                                                          \
    }
#define AB "p q | a b | 1 0, 1 1"
/* Three letters, in a label of three, one of one and one of two. */
#define LISTS(abc, a, bc)                                                                          \
    {                                                                                              \
        {"p", abc, "q"}, {"q", a, "q"}, {                                                          \
            "q", bc, "p"                                                                           \
        }                                                                                          \
    }
#define ABC "p q | a b c | 1 1 1, 1 0 0"

Test(labels, outputs) {
    EXPECT_MACHINES(
        {PAIRS("a/x", "b/y", "a/y", "b/z"), AB}, {PAIRS("a:x", "b:y", "a:y", "b"), AB},
        {PAIRS("a|x", "b|y", "a|z", "b|w"), AB}, {PAIRS("a,x", "b,y", "a,z", "b,w"), AB},
        {PAIRS("(a, 0)", "(b, 0)", "(a, 1)", "(b, 1)"), AB},
        {PAIRS("a|0,1", "b|1", "a|1", "b|-"), AB}, {PAIRS("<a:x>", "b", "a", "<b:y>"), AB},
        {PAIRS("a -> x", "b -> y", "a -> y", "b -> z"), AB},
        {PAIRS("a:x/0.5", "b:y/1", "a:y", "b:z/2.5"), AB},
        {PAIRS("coin:ok", "push:no", "coin:back", "push:ok"), "p q | coin push | *"},
        {PAIRS("GET /a / 1", "GET /b / 2", "GET /a / 3", "GET /b / 4"),
         "p q | GET /a GET /b | 1 0, 1 1"},
        {{{"p", "a|x, b|y", "q"}, {"q", "a|z", "q"}, {"q", "b|w", "p"}}, "p q | a b | 1 1, 1 0"});
}

Test(labels, lists_and_ranges) {
    EXPECT_MACHINES({LISTS("a,b,c", "a", "b, c"), ABC}, {LISTS("a | b | c", "a", "b | c"), ABC},
                    {LISTS("a b c ", "a ", "b c "), ABC}, {LISTS("a;b;c", "a", "b; c"), ABC},
                    {LISTS("a+b+c", "a", "b or c"), ABC},
                    {LISTS("{a, b, c}", "{a}", "{b, c}"), ABC}, {LISTS("a-c", "a", "b-c"), ABC},
                    {LISTS("[a-c]", "a", "[bc]"), ABC}, {LISTS("a..c", "a", "b,c"), ABC},
                    {LISTS("a-b c", "a", "b c"), ABC}, {LISTS("'a'..'c'", "'a'", "'b', 'c'"), ABC},
                    {LISTS("['a', 'b', 'c']", "['a']", "['b', 'c']"), ABC},
                    {LISTS("9..11", "9", "10-11"), "p q | 9 10 11 | 1 1 1, 1 0 0"},
                    {LISTS("up down left", "up", "down left"), "p q | up down left | 1 1 1, 1 0 0"},
                    {LISTS("',', '/', '|'", "','", "'/', '|'"), "p q | , / | | 1 1 1, 1 0 0"});
}

Test(labels, a_quoted_comma_makes_no_list) {
    EXPECT_MACHINES({PAIRS("'a'", "','", "'a'", "','"), "p q | a , | 1 0, 1 1"});
}

Test(labels, suffixes) {
    EXPECT_MACHINES({PAIRS("a", "b [internal]", "a [x > 0, y]", "b"), AB},
                    {PAIRS("a", "b[ready]", "a", "b"), AB},
                    {PAIRS("a", "b (slow)", "a {0}", "b"), AB},
                    {PAIRS("a [ok] / x", "b / y", "a / z", "b [ok]"), AB},
                    {PAIRS("a [x]", "a [!x]", "a", "b"), "!*nondeterministic*"},
                    {PAIRS("k[0]", "k[1]", "f(1)", "f(2)"), "p q | k[0] k[1] f(1) f(2) | *"});
    EXPECT_EXAMPLES({"digraph { p -> q [label=\"a\\n[ready]\"] q -> p [label=\"b\\n[ready]\"] }",
                     "p q | a b | 1 -, - 0"});
}

Test(labels, guards) {
    EXPECT_MACHINES(
        {LISTS("X", "0", "1"), "p q | 0 1 | 1 1, 1 0"},
        {LISTS("--", "0-", "1-"), "p q | 00 01 10 11 | 1 1 1 1, 1 1 0 0"},
        {LISTS("1", "a", "!a"), "p q | !a a | 1 1, 0 1"},
        {LISTS("true", "a & !b", "!a | b"), "p q | !a&!b a&!b !a&b a&b | 1 1 1 1, 0 1 0 0"},
        {LISTS("*", "a", "b"), "p q | a b | 1 1, 1 0"}, {PAIRS("a", "else", "a", "b"), AB},
        {{{"p", "a", "q"}, {"p", "else", "p"}, {"q", "else", "q"}}, "p q | a other | 1 0, 1 1"},
        {LISTS("-------------", "0------------", "1------------"), "!*limit of 12*"});
    EXPECT_EXAMPLES({"digraph { p -> q [label=\"0 1\\nX,0\"] p -> p [label=\"1\\n1\"]\n"
                     "q -> q [label=\"X\\nX\"] }",
                     "p q | 00 01 10 11 | 1 1 1 0, 1 1 1 1"});
}

Test(labels, names_stay_whole) {
    EXPECT_MACHINES(
        {PAIRS("go left", "go right", "go left", "go right"), "p q | go left go right | 1 0, 1 1"},
        {PAIRS("x:on", "x:off", "x:on", "x:off"), "p q | x:on x:off | 1 0, 1 1"},
        {PAIRS("GET /a", "GET /b", "GET /a", "GET /b"), "p q | GET /a GET /b | 1 0, 1 1"},
        {PAIRS("0,0", "0,1", "0,0", "0,1"), "p q | 0,0 0,1 | 1 0, 1 1"},
        {PAIRS("+", "*", "-", "*"), "p q | + * - | 1 0 -, - 1 1"},
        {PAIRS("a-c", "else", "a-c", "else"), "p q | a-c else | 1 0, 1 1"},
        {PAIRS("turn left", "log-in", "turn right", "!ack"),
         "p q | turn left log-in turn right !ack | 1 0 - -, - - 1 1"});
}

Test(labels, partial_machines_take_the_plain_notations) {
    EXPECT_MACHINES(
        {{{"p", "a-c", "q"}, {"q", "a", "p"}}, "p q | a b c | 1 1 1, 0 - -"},
        {{{"p", "a b", "q"}, {"q", "a", "p"}}, "p q | a b | 1 1, 0 -"},
        {{{"p", "a:x", "q"}, {"p", "b:x", "p"}, {"q", "a:y", "p"}}, "p q | a b | 1 0, 0 -"},
        {PAIRS("GET /a / 1", "PUT /b / 2", "GET /c / 3", "PUT /d / 4"),
         "p q | GET /a PUT /b GET /c PUT /d | 1 0 - -, - - 1 1"});
}

Test(labels, two_readings_are_refused_and_named) {
    EXPECT_MACHINES({{{"p", "door:open", "q"}, {"q", "door:shut", "p"}},
                     "!*ambiguous*one letter each or as input:output (\"door:open\" is \"door\")*"},
                    {PAIRS("a", "else", "b", "else"), "!*ambiguous*default*"});
    EXPECT_EXAMPLES({"from,input,to\np,a|x,q\np,b|y,p\nq,a|y,q\nq,b|x,p\n",
                     "!2: *ambiguous*lists with bars*input|output*"});
}

Test(labels, no_reading_hides_a_choice_or_an_empty_word) {
    EXPECT_MACHINES({PAIRS("a", "a, b", "a", "b"), "!*nondeterministic*"},
                    {PAIRS("a:0.9", "a:0.1", "a:0.1", "a:0.9"), "!*nondeterministic*"},
                    {PAIRS("<eps>:x", "b:y", "a:y", "b:z"), "!*empty word*"});
    EXPECT_EXAMPLES({"from,input,to\np,a/0,p\np,a/1,q\nq,a/0,p\nq,a/1,q\n", "!3: *nondeterm*"});
}

Test(labels, expansion_is_limited) {
    EXPECT_MACHINES({LISTS("0..99999", "0", "1"), "!*more than 4096 letters"});
}

Test(labels, sources_that_stand_for_several_states) {
    EXPECT_EXAMPLES({"from,input,to\n*,b,p\np,a,q\nq,a,q\n", "p q | b a | 0 1, 0 1"},
                    {"from,input,to\np,a,q\n*,a,p\n*,b,=\n", "p q | a b | 1 0, 0 1"},
                    {"from,input,to\n*,a,p\np,a,q\n", "!3: *nondeterministic*"},
                    {"from,input,to\np,a,*\n*,a,p\n", "p * | a | 1, 0"},
                    {"from,input,to\np,a,q\n\"p, q\",b,p\n", "p q | a b | 1 0, - 0"},
                    {"state,a,b\np,q,\nq,q,\n*,,p\n", "p q | a b | 1 0, 1 0"},
                    {"digraph { p -> q [label=a] any -> p [label=b] }", "p q | a b | 1 0, - 0"});
}

Test(labels, a_small_file_cannot_ask_for_a_large_table) {
    enum { STATES = 16000 };
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fputs("from,input,to\n", out);
    for (int state = 0; state < STATES; state++)
        fprintf(out, "s%d,e%d,s%d\n", state, state, (state + 1) % STATES);
    fclose(out);
    expect_bytes(span_of(text), NULL, "!*16000 states and 16000 letters*the limit*");
    free(text);
}

Test(labels, a_notation_that_spares_no_edge_is_a_name) {
    EXPECT_MACHINES(
        {{{"p", "a", "q"}, {"p", "other", "p"}, {"q", "other", "q"}}, "p q | a other | 1 0, - 1"},
        {{{"p", "a", "q"}, {"p", "*", "p"}, {"q", "*", "q"}}, "p q | a * | 1 0, - 1"},
        {{{"p", "a", "q"}, {"p", "other", "p"}, {"q", "other", "r"}, {"r", "other", "p"}},
         "p q r | a other | 1 0, 2 2, 0 0"},
        {{{"p", "SYN+ACK", "q"}, {"q", "ACK", "p"}}, "p q | SYN+ACK ACK | 1 -, - 0"},
        {{{"p", "SYN+ACK", "q"}, {"q", "SYN+ACK", "p"}, {"q", "ACK", "p"}},
         "p q | SYN+ACK ACK | 1 -, 0 0"},
        {{{"p", "go left", "q"}, {"q", "go", "p"}}, "p q | go left go | 1 -, - 0"},
        {{{"p", "x > 0", "q"}, {"p", "x = 0", "p"}, {"q", "x = 0", "p"}},
         "p q | x > 0 x = 0 | 1 0, - 0"},
        {{{"p", "a+b", "q"}, {"q", "a", "p"}}, "!*ambiguous*lists with +*"});
}

Test(labels, outputs_and_suffixes_of_partial_machines) {
    EXPECT_MACHINES(
        {{{"p", "a|x", "q"}, {"p", "b|x", "p"}, {"q", "a|y", "p"}}, "p q | a b | 1 0, 0 -"},
        {{{"p", "0|0", "q"}, {"p", "1|0", "p"}, {"q", "0|1", "p"}}, "p q | 0 1 | 1 0, 0 -"},
        {{{"p", "a|b", "q"}, {"q", "b|c", "p"}, {"r", "a|c", "p"}},
         "p q r | a b c | 1 1 -, - 0 0, 0 - 0"},
        {{{"p", "go : x", "q"}, {"p", "b : x", "p"}, {"q", "go : y", "p"}},
         "p q | go b | 1 0, 0 -"},
        {{{"p", "a:x, b:y", "q"}, {"q", "a:y", "p"}}, "p q | a b | 1 1, 0 -"},
        {{{"p", "a / x, b / y", "q"}, {"q", "a / y", "p"}}, "p q | a b | 1 1, 0 -"},
        {{{"p", "a", "q"}, {"q", "a", "r"}, {"r", "a", "p"}, {"p", "b", "p"}, {"q", "b[ok]", "p"}},
         "!*ambiguous*suffix*"},
        {{{"p", "go:x", "q"},
          {"q", "go:x", "r"},
          {"r", "go:x", "p"},
          {"p", "up:x", "p"},
          {"q", "up:y", "p"}},
         "!*ambiguous*input:output*"});
}
