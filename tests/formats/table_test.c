#include "formats/reading.h"

#include <stdlib.h>
#include <unistd.h>

Test(table, any_layout_gives_the_same_automaton) {
    EXPECT_EXAMPLES({"2 2\n1 0\n-1 1\n", "1 0, - 1"}, {"2 2 1 0 -1 1", "1 0, - 1"},
                    {"# title\n\n2\t2 # K N\r\n\r\n1\t0#a\r-1\v\f+01\n# end", "1 0, - 1"},
                    {"2\u00a02\n1\u20090\n\u22121 1\n", "1 0, - 1"},
                    {"2;2;\n1;0;\n-1;1;\n", "1 0, - 1"}, {"1 1 0 1 2 1 1\n", "0; 1, 1"});
}

Test(table, bad_input_is_named_with_its_line) {
    EXPECT_EXAMPLES({"", "!1: the file is empty*"}, {"\n# nothing\n", "!1: the file is empty*"},
                    {"1 1 0\n2 2\n0 1\n0\n\n", "0; !4: *cut off after 3 of the 4 targets*line 2*"},
                    {"1 1 0\n2\n", "0; !2: *cut off*number of states"},
                    {"1 3\n0\n7\n1\n", "!3: target 7 of state 1, letter 0 *states are 0 to 2"},
                    {"1 2\n0\n-2\n", "!3: target -2 *undefined transition is -1"},
                    {"1 2\n0 1.5\n", "!2: \"1.5\" is not a whole number"},
                    {"1 2\n0 \x1b[2J\n", "!2: \"?[2J\" is not a whole number"},
                    {"1 2\n0 18446744073709551616\n", "!2: *overflows"},
                    {"0 2\n", "!1: *at least one letter"}, {"2 -2\n", "!1: *negative"},
                    {"what is this\n", "!1: \"what is this\" starts no known format*"});
}

Test(table, a_semicolon_is_undefined_as_in_testas) {
    EXPECT_EXAMPLES({"2 3 1 ; 2 1 ; ;", "1 -, 2 1, - -"}, {"2 2\n; 1\n0 ;\n", "- 1, 0 -"},
                    {"2 2\n0 1;\n1 0;\n", "!2: \"1;\" is not a whole number"},
                    {"2 2\n0 1 ;\n1 0 ;\n", "!1: *not a format*"});
}

Test(table, another_layout_gives_no_first_automaton) {
    EXPECT_EXAMPLES({"3 2\n0 0 1\n0 1 0\n1 0 1\n1 1 1\n2 0 0\n", "!1: *not a format*"},
                    {"3 2\n0 0 1\n0 1 2\n1 0 2\n1 1 1\n2 0 0\n", "!1: *not a format*"},
                    {"3 2\n0 a 1\n0 b 0\n", "!1: *not a format*"},
                    {"1 2\n0 1\n2 0\n", "!1: *not a format*"},
                    {"2 2\n0 1 0\n1 0 1\n", "!1: *not a format*"},
                    {"2 2\n0\n1\n0 1\n1 0\n", "!1: *not a format*"});
    expect_bytes(span_of("1 2\n0 1\n2 0\n"), "table", "0, 1; !3: *at least one state");
}

Test(table, a_bad_second_record_leaves_the_first) {
    EXPECT_EXAMPLES({"2 2\n0 1\n1 0\n2 2\n0 7\n", "0 1, 1 0; !5: target 7*"},
                    {"2 2\n0 1 1 0\n2 2\n0 1\n", "0 1, 1 0; !4: *cut off*"},
                    {"2 2 0 1 1 0\n2 2 0 1 1 7\n", "0 1, 1 0; !2: target 7*"},
                    {"3 1\n0 0 0\nend\n", "0 0 0; !3: \"end\" is not*"},
                    {"2 2 0\n1 1 0 1\n1 0\n", "0 1, 1 0; 0"});
}

Test(table, usual_mistakes_get_a_hint) {
    EXPECT_EXAMPLES({"2 3\n2 1\n3 2\n1 1\n", "!3: *looks one-based, but*"},
                    {"4 2\n1 0\n2 1\n3 2\n0 0\n", "!3: *N and K look swapped*"},
                    {"4 2\n2 1\n3 2\n4 3\n1 1\n", "!2: *one-based, with N and K swapped*"});
}

Test(table, sizes_are_checked_before_any_data) {
    EXPECT_EXAMPLES({"2 65535\n", "!1: *65535 states are past the limit of 65534"},
                    {"16777217 1\n", "!1: *letters are past the limit*"},
                    {"16777216 17\n", "!1: *transitions are past the limit*"},
                    {"16777216 16 0", "!1: *cut off after 1 of the 268435456 targets*"});
}

/* The pipe stays open, so a reader that asks for one byte too many hangs. */
Test(table, a_pipe_gives_each_automaton_as_soon_as_it_is_whole) {
    static const struct example streams[] = {
        {"1 2 1 1 ", "1, 1"},
        {"# a\r1 2\r1 0\r", "1, 0"},
        {"digraph { 0 -> 0 [label=a] }", "0 | a | 0"},
        {"{\"targets\": [[0]]}", "0"},
        {".i 1\n- p p\n.e\n", "p | 0 | 0"},
    };
    for (size_t i = 0; i < COUNT_OF(streams); i++) {
        int ends[2];
        cr_assert_eq(pipe(ends), 0);
        synchro_reader *reader = open_descriptor(ends[0], NULL);
        for (int round = 0; round < 2; round++) {
            cr_assert_gt(write(ends[1], streams[i].text, strlen(streams[i].text)), 0);
            synchro_automaton *automaton = NULL;
            cr_assert_eq(synchro_reader_next(reader, &automaton, NULL), SYNCHRO_OK);
            char *found = describe(automaton);
            cr_expect_str_eq(found, streams[i].expected);
            free(found);
            synchro_automaton_free(automaton);
        }
        close(ends[1]);
        synchro_reader_close(reader);
    }
}

Test(reader, refuses_what_it_cannot_open) {
    synchro_error error;
    cr_expect_null(synchro_reader_open(FIXTURES "absent", NULL, &error));
    cr_expect_eq(error.code, SYNCHRO_ERROR_INPUT);
    cr_expect_not_null(strstr(error.message, "absent: cannot open: No such file"));
    cr_expect_null(synchro_reader_open(FIXTURES "valve.txt", "yaml", &error));
    cr_expect_eq(error.code, SYNCHRO_ERROR_USAGE);
    char *found = describe_all(synchro_reader_open(FIXTURES, NULL, NULL));
    cr_expect_str_eq(found, "! cannot read: Is a directory");
    free(found);
}

Test(reader, a_named_format_overrides_detection) {
    expect_bytes(span_of("0 p q\n1 p p\n"), "kiss2", "p q | 0 1 | 1 0, - -");
    expect_bytes(span_of("\t1\t2\n1\t2\t1\n2\t1\t1\n"), "CSV", "1 2 | 1 2 | 1 0, 0 0");
    expect_bytes(span_of("digraph {}"), "table", "!1: \"digraph\" is not a whole number");
}
