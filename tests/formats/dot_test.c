#include "formats/reading.h"

#include <criterion/redirect.h>
#include <pthread.h>
#include <stdlib.h>

#define LOOP(label) "digraph { p -> p [label=" label "] }"
#define VCSN(context, edges) "digraph { vcsn_context=\"" context "\" I0 -> 0; 0 -> F; " edges " }"

Test(dot, outputs_are_ignored) {
    EXPECT_EXAMPLES({LOOP("\"in/out\""), "p | in | 0"}, {LOOP("\" in / x|y / z \""), "p | in | 0"},
                    {LOOP("\"in/x|y/z\""), "p | in | 0"}, {LOOP("\"in / x, y\""), "p | in | 0"},
                    {LOOP("in/out"), "p | in | 0"}, {LOOP("\"in /\\nout\""), "p | in | 0"},
                    {LOOP("<in<br />x / y<br/>z>"), "p | in | 0"},
                    {LOOP("<<i>a&amp;b</i> / x>"), "p | a&b | 0"},
                    {LOOP("<<TABLE><TR><TD>a</TD><TD>x/y</TD></TR>\n"
                          "<TR><TD>b</TD><TD>/</TD><TD>x</TD></TR></TABLE>>"),
                     "p | a b | 0 0"});
}

Test(dot, an_edge_may_have_several_inputs) {
    EXPECT_EXAMPLES(
        {LOOP("\"a | b / x\""), "p | a b | 0 0"}, {LOOP("\"a,b\""), "p | a b | 0 0"},
        {LOOP("\"a\\nb\\l\""), "p | a b | 0 0"}, {LOOP("\"a/0, b/1\""), "p | a b | 0 0"},
        {LOOP("\"a / 0\\nb / 1\""), "p | a b | 0 0"}, {LOOP("<a | b<br/>x>"), "p | a b | 0 0"},
        {LOOP("\"[a-cx], 0\""), "p | a b c x 0 | 0 0 0 0 0"});
}

Test(dot, brackets_hold_an_input_together) {
    EXPECT_EXAMPLES({LOOP("\"ACK(V,V,0)/RST(0,0)\""), "p | ACK(V,V,0) | 0"},
                    {LOOP("\"get(/a|b), put{x,y} / :(\""), "p | get(/a|b) put{x,y} | 0 0"},
                    {LOOP("\"[0, 1]\""), "p | [0, 1] | 0"}, {LOOP("\"[idle]\""), "p | [idle] | 0"},
                    {LOOP("\"(, )\""), "p | ( ) | 0 0"}, {LOOP("\",\""), "p | , | 0"},
                    {LOOP("\"/\""), "p | / | 0"}, {LOOP("5c"), "p | 5c | 0"});
}

Test(dot, an_output_that_looks_like_a_second_transition_adds_no_letter) {
    EXPECT_EXAMPLES({"digraph { p -> q [label=\"a / x, y / z\"]; q -> q [label=\"a, b / x\"]\n"
                     "p -> p [label=\"b / x\"] }",
                     "p q | a b | 1 0, 1 1"});
}

Test(dot, markers_and_captions_are_not_states) {
    EXPECT_EXAMPLES(
        {"digraph { __start1 -> p [label=b]; p -> p [label=a] }", "p | a | 0"},
        {"digraph { x [style=invisible] y [shape=point] x -> p -> y; p -> p [label=a] }",
         "p | a | 0"},
        {"digraph { x [shape=none] title [shape=plaintext] x -> p; p -> p [label=a] }",
         "p | a | 0"},
        {"digraph { start -> p; \"\" -> p; \"\\n\"; p -> p [label=a] }", "p | a | 0"},
        {"digraph { start -> p [label=a]; lone; p -> start [style=invis] }",
         "start p lone | a | 1, -, -"},
        {"digraph { x [shape=point] p -> x [label=a] x -> q }", "!1: *passes through \"x\"*"});
}

#define WITH_CYCLE(more) "digraph { " more " p -> q [label=a] q -> p [label=\"a/x\"] }"
#define CYCLE "p q | a | 1, 0"

Test(dot, what_is_drawn_unlike_a_state_and_takes_no_part_is_decoration) {
    EXPECT_EXAMPLES(
        {WITH_CYCLE("n [shape=plaintext label=\"\"] n -> p [label=\"power on\"]"), CYCLE},
        {WITH_CYCLE("n [shape=none label=\"\"] n -> p [label=a]"), CYCLE},
        {WITH_CYCLE("boot [shape=plain] boot -> p [label=go]"), CYCLE},
        {WITH_CYCLE("i [style=filled fillcolor=black] i -> p [label=\"\"]"), CYCLE},
        {WITH_CYCLE("i [label=\"\" shape=circle] i -> p"), CYCLE},
        {WITH_CYCLE("go [shape=Mdiamond] end [shape=Msquare] go -> p -> end"), CYCLE},
        {WITH_CYCLE("f [shape=none label=\"\"] p -> f [label=out]"), CYCLE},
        {WITH_CYCLE("n [shape=note] p -> n [style=dashed]"), CYCLE},
        {WITH_CYCLE("x [label=\"Legend:\\na opens\"] y [shape=box label=\"Version 2\"]"), CYCLE},
        {WITH_CYCLE("{node [shape=plaintext] x -> y -> z [label=a]}"), CYCLE},
        {WITH_CYCLE("subgraph cluster_0 { label=Key; x -> y -> x [label=\"in/out\"] }"), CYCLE},
        {WITH_CYCLE("node [shape=plaintext] title n [label=\"\"] n -> p [label=on]"), CYCLE});
}

Test(dot, what_takes_part_is_a_state_however_it_is_drawn) {
    EXPECT_EXAMPLES(
        {WITH_CYCLE("node [shape=plaintext] s -> p [label=b]"), "s p q | b a | 1 -, - 2, - 1"},
        {WITH_CYCLE("node [label=\"\"] s -> p [label=b]"), "s p q | b a | 1 -, - 2, - 1"},
        {WITH_CYCLE("s [shape=box] s -> p [label=b]"), "s p q | b a | 1 -, - 2, - 1"},
        {WITH_CYCLE("s [shape=plaintext] s -> p [label=\"a/y\"]"), "s p q | a | 1, 2, 1"},
        {WITH_CYCLE("y [shape=none] x [shape=none] x -> y [label=b] p -> x [label=b]"),
         "y x p q | b a | - -, 0 -, 1 3, - 2"},
        {WITH_CYCLE("subgraph cluster_0 { label=key; p }"), CYCLE});
}

Test(dot, nested_states_are_refused) {
    EXPECT_EXAMPLES(
        {WITH_CYCLE("subgraph cluster_b { x } p -> x [label=b lhead=cluster_b]"), "!1: *nested*"},
        {WITH_CYCLE("subgraph cluster_b { x [style=invis] } x -> p [label=b ltail=cluster_b]"),
         "!1: *nested*"},
        {WITH_CYCLE("subgraph cluster_b { b [shape=point] x } b -> x [label=b]"), "!1: *nested*"},
        {WITH_CYCLE("subgraph cluster_b { x } p -> cluster_b [label=b]"), "!1: *nested*"},
        {WITH_CYCLE("subgraph cluster_p { p }"), CYCLE});
}

Test(dot, names_that_need_quotes_are_refused) {
    EXPECT_EXAMPLES({"digraph out/model { p }", "!1: *near '/'*quoted*"},
                    {"digraph my model { p }", "!1: *near 'model'*quoted*"},
                    {"digraph { q-1 -> p [label=a] }", "!1: *near '-'*quoted*"},
                    {"digraph { p -> node [label=a] }", "!1: *near 'node'*quoted*"},
                    {"digraph { edge -> p [label=a] }", "!1: *quoted*"},
                    {LOOP("a b"), "!1: *quoted*"}, {LOOP("a,b"), "!1: *quoted*"});
}

Test(dot, names_and_labels_stay_as_written) {
    EXPECT_EXAMPLES(
        {"digraph { \"%a\" -> \"%1\" -> -1 [label=\"x\\\"\\\ny\"] }", "%a %1 -1 | x\"y | 1, 2, -"},
        {"digraph { p -> p [label=<<b>a</b>>] p -> p [label=\"<b>a</b>\"] }", "p | a <b>*"});
}

Test(dot, defaults_and_groups_follow_their_scope) {
    EXPECT_EXAMPLES(
        {"digraph { edge [label=a] { edge [label=b] p -> p } p -> p }", "p | b a | 0 0"},
        {"digraph { subgraph s { edge [label=a] p } subgraph s { q -> p } -> r [label=b] }",
         "p q r | a b | - 2, 0 2, - -"},
        {"digraph { p, q:n:e -> q [color=red][label=a; dir=forward] }", "p q | a | 1, 1"},
        {"digraph { p; node [shape=point] x -> p; p -> p [label=a] }", "p | a | 0"});
}

/* Each %s of `shape`, at most two, becomes `count` nodes, which `separator` parts. */
static void expect_large(const char *shape, const char *separator, int count,
                         const char *expected) {
    char *nodes = NULL, *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&nodes, &size);
    for (int i = 0; i < count; i++)
        fprintf(out, "%s%d", i ? separator : "", i);
    fclose(out);
    cr_assert_gt(asprintf(&text, shape, nodes, nodes), 0);
    expect_bytes(span_of(text), NULL, expected);
    free(nodes);
    free(text);
}

Test(dot, size_is_limited_only_where_a_small_file_implies_much) {
    expect_large("digraph { %s [label=a] }", " -> ", 30000, "0 1 2 * | a | 1, 2, *29999, -");
    expect_large("digraph { {%s} -> 0 [label=a] }", " ", 30000, "0 1 2 * | a | 0, 0, *");
    expect_large("digraph { {%s}\n-> {%s} }", " ", 3000, "!2: *past the limit of 262144");
    expect_large("digraph { %s", " {", 200, "!1: subgraphs are nested past the limit*");
}

Test(dot, states_take_their_labels_if_those_tell_them_apart) {
    EXPECT_EXAMPLES(
        {"digraph { 1 [label=busy] 0 [label=\"idle / 0\"] 0 -> 1 [label=a] }",
         "idle busy | a | 1, -"},
        {"digraph { node [shape=record] p [label=\"P|0\"] q [label=\"{Q|0}\"] p -> q [label=a] }",
         "P Q | a | 1, -"},
        {"digraph { p [label=on] q [label=on] p -> q [label=a] }", "p q | a | 1, -"},
        {"digraph { s0 [label=0] s1 [label=1] s0 -> s1 [label=a] }", "s0 s1 | a | 1, -"});
}

Test(dot, graphviz_syntax) {
    EXPECT_EXAMPLES(
        {"strict DiGraph g { p -> q [label=10] p -> q [label=9] p -> q [label=9] }",
         "p q | 9 10 | 1 1, - -"},
        {"# 7 \"x\"\ndigraph { edge [label=a] /* } */ subgraph s { p:e -> q -> r } // }\n}",
         "p q r | a | 1, 2, -"},
        {"digraph { {p q} -> q [xlabel=\"a\" + \"b\"] }", "p q | ab | 1, 1"},
        {"digraph { p -> q [label=a dir=both] p -> q [label=b dir=back] }", "p q | a b | 1 -, 0 0"},
        {LOOP("a") "\n" LOOP("b") "\ndigraph {", "p | a | 0; p | b | 0; !3: *cut off*"});
}

Test(dot, vcsn) {
    EXPECT_EXAMPLES(
        {VCSN("lal_char(a-d), b", "0 -> 0 [label=\"[^bc]\"]"), "0 | a b c d | 0 - - 0"},
        {VCSN("[ab]? \u2192 \u2124", "0 -> 0 [label=\"<-2>a, <1/3>b\"]"), "0 | a b | 0 0"},
        {VCSN("lat<lal_char(ab), lal_char(x)>, b", "0 -> 0 [label=\"a|x, b|x\"]"), "0 | a b | 0 0"},
        {VCSN("lan_char(a), b", "0 -> 0 [label=\"\\\\e, a\"]"), "!1: *empty word*"},
        {VCSN("law_char(ab), b", "0 -> 0 [label=ab]"), "!1: *reads the word \"ab\"*"},
        {LOOP("\"[^a]\""), "!1: [^a] needs an alphabet*"});
}

Test(dot, bad_graphs_are_named_silently, .init = cr_redirect_stderr) {
    EXPECT_EXAMPLES(
        {"digraph {\np -> q [label=\"a/0\"]\n\np -> p [label=\"b, a/1\"]\n}",
         "!4: *nondeterministic: state \"p\" on letter \"a\" *\"q\" (line 2) and to \"p\""},
        {"digraph { p -> q [label=\"a:0.9\"] p -> p [label=\"a:0.1\"] }",
         "!1: *nondeterministic: state \"p\" on letter \"a\"*"},
        {"digraph {\np -> q\n}", "!2: state \"p\" goes to \"q\" on the empty word*"},
        {LOOP("\"&epsilon; / x\""), "!1: *empty word (\u03b5)*"},
        {"graph { p -- q }", "!1: *undirected*"}, {"digraph {}", "!1: *at least one state"},
        {"\n\ndigraph {\np -> -> q\n}", "!4: DOT syntax error near '->'"},
        {"digraph {\np [label=\"a]\n}", "!2: the quoted string *never closed"},
        {LOOP("a"), "p | a | 0"});
    fflush(stderr);
    cr_expect_stderr_eq_str("");
}

static void *read_repeatedly(void *failures) {
    for (int round = 0; round < 100; round++) {
        const char *text = round % 2 ? LOOP("\"a, b\"") : "digraph {\n\np -> ; }";
        char *found = describe_all(open_bytes(span_of(text), NULL));
        *(int *)failures +=
            strcmp(found, round % 2 ? "p | a b | 0 0" : "!3: DOT syntax error near ';'") != 0;
        free(found);
    }
    return NULL;
}

Test(dot_threads, readers_do_not_disturb_each_other) {
    pthread_t threads[4];
    int failures[COUNT_OF(threads)] = {0};
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        cr_assert_eq(pthread_create(&threads[i], NULL, read_repeatedly, &failures[i]), 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        pthread_join(threads[i], NULL);
        cr_expect_eq(failures[i], 0);
    }
}
