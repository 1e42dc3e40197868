/* Chooses a format by content alone, so that it works on standard input too. */
#include "base/util.h"
#include "formats/foreign.h"
#include "formats/formats.h"
#include "formats/lines.h"
#include "formats/sheet_probe.h"
#include "formats/spaced.h"
#include "formats/table_probe.h"

#include <poll.h>

/* How much text decides, where a format has no mark of its own. */
enum { SAMPLE_BYTES = 1 << 16 };

/* The whole lines at the start of the text. */
static struct span sample(struct source *source, size_t start) {
    struct span text = span_after(source_unread(source), start);
    if (text.size <= SAMPLE_BYTES)
        return text;
    const char *end = memrchr(text.text, '\n', SAMPLE_BYTES);
    return (struct span){text.text, end ? (size_t)(end - text.text) : SAMPLE_BYTES};
}

/* Takes in a sample's worth of what is there already. It never waits for a pipe, and leaves
 * bad bytes to be reported after the automata before them. */
static void take_what_has_arrived(struct source *source, size_t start) {
    while (source_unread(source).size <= start + SAMPLE_BYTES && !source->decoder.problem) {
        struct pollfd file = {.fd = source->descriptor, .events = POLLIN};
        if (poll(&file, 1, 0) <= 0 || !source_fill(source))
            return;
    }
}

static format_reader *refuse(struct source *source, size_t start, const char *sign) {
    struct span text = span_after(source_unread(source), start);
    uint64_t line = source_line_at(source, text.text);
    struct span first = span_trim(span_take_until(&text, '\n'));
    char clause[256];
    snprintf(clause, sizeof clause, "\"%.*s\" %s", (int)MIN(first.size, 60), first.text, sign);
    foreign_refuse(source, line, clause);
    return NULL;
}

/* The bytes of a number that white space, a comment or the end follows; otherwise 0. */
static size_t measure_number(struct source *source, size_t offset) {
    size_t size = is_one_of(source_peek(source, offset), "+-");
    if (!is_digit(source_peek(source, offset + size)))
        return 0;
    while (is_digit(source_peek(source, offset + size)))
        size++;
    int next = source_peek(source, offset + size);
    bool ends =
        next == EOF || next == '#' || span_space(span_after(source_unread(source), offset + size));
    return ends ? size : 0;
}

/* No table has 0 letters, but arcs and sheets may well start with state 0. */
static bool starts_with_two_counts(struct source *source, size_t start) {
    size_t size = measure_number(source, start);
    if (!size || (size == 1 && source_peek(source, start) == '0'))
        return false;
    start += size;
    return measure_number(source, start + source_measure_comments(source, start)) > 0;
}

static enum table_verdict wait_for_verdict(struct source *source, size_t start) {
    for (;;) {
        take_what_has_arrived(source, start);
        struct span text = span_after(source_unread(source), start);
        enum table_verdict verdict = table_probe(text, source->ended);
        if (verdict != TABLE_UNFINISHED || source->error.code)
            return verdict;
        source_fill(source);
    }
}

static bool has_word(struct span line) {
    struct span data = span_take_until(&line, '#');
    for (size_t i = 0; i < data.size; i++)
        if (is_alpha(data.text[i]))
            return true;
    return false;
}

/* One stray word is a slip in a table; words on many lines are another layout. */
static bool has_many_words(struct span text) {
    size_t lines = 0, wordy = 0;
    for (struct span line = lines_take(&text); line.size; line = lines_take(&text)) {
        lines++;
        wordy += has_word(line);
    }
    return wordy > 1 && 3 * wordy > lines;
}

/* Its failure may be ours, for having taken the text for a sheet. */
static synchro_automaton *read_doubtful_sheet(struct source *source) {
    bool failed_before = source->error.code;
    synchro_automaton *automaton = csv_read(source);
    if (!failed_before && source->error.code == SYNCHRO_ERROR_INPUT)
        foreign_add_doubt(source);
    return automaton;
}

/* Rows that start with a number may as well follow a header of counts, but no count is 0 or a
 * word. */
static bool has_sheet_header(struct span text) {
    struct span rest = text;
    struct span header = lines_take(&rest);
    if (has_word(header))
        return true;
    struct span row = lines_take(&rest);
    if (span_starts(header, "0 ") && spaced_count_cells(row) == spaced_count_cells(header) + 1)
        return true;
    return row.size && !is_digit(row.text[0]) && has_many_words(text);
}

/* The header of a sheet with tabs, above its column of states. */
static bool has_empty_corner(struct source *source, size_t start) {
    struct span text = sample(source, start);
    struct span header = span_take_until(&text, '\n');
    bool is_indented = start && source_peek(source, start - 1) == '\t';
    return is_indented && memchr(header.text, '\t', header.size) && !span_starts(text, "\t");
}

/* A table that is only broken goes to its reader, which names the mistake. */
static format_reader *choose_for_numbers(struct source *source, size_t start,
                                         enum table_verdict verdict) {
    struct span text = sample(source, start);
    if (has_empty_corner(source, start))
        return csv_read;
    if (fsmlib_fits(text))
        return fsmlib_read;
    if (att_fits(text))
        return att_read;
    if (has_sheet_header(text) && spaced_width(text))
        return read_doubtful_sheet;
    if (has_many_words(text))
        return refuse(source, start, "starts lines with words, which a table does not have");
    if (verdict == TABLE_RUNS_ON)
        return refuse(source, start,
                      "is followed by more than the K x N targets of a table with the header K N");
    struct span top = lines_take(&text);
    if (span_equal(span_take_word(&top), span_of("0")) && lines_take(&text).size)
        return refuse(source, start, "is not the header \"K N\" of a table");
    return table_read;
}

static bool starts_with_graph(struct source *source, size_t start) {
    size_t size = 0;
    while (is_alpha(source_peek(source, start + size)))
        size++;
    struct span word = {source_unread(source).text + start, size};
    if (!span_among(word, "digraph|strict"))
        return false;
    size_t gap = source_measure_comments(source, start + size);
    int next = source_peek(source, start + size + gap);
    if (size == strlen("strict"))
        return gap && is_one_of(next, "dDgG");
    return !is_one_of(next, ",;");
}

static bool has_gap_call(const char *text) {
    while ((text = strstr(text, "Automaton"))) {
        text += strlen("Automaton");
        text += strspn(text, " \t\n");
        if (*text == '(' && text[1 + strspn(text + 1, " \t\n>")] == '"')
            return true;
    }
    return false;
}

static void replace_delimiters(char *text) {
    for (; *text; text++)
        if (is_one_of(*text, ",;"))
            *text = ' ';
}

/* A spreadsheet saves "K N" and the rows below it with its own delimiter. Such a sheet is all
 * numbers and has two cells in its first row, and as many after it as those two promise. */
static bool is_table_in_sheet(const char *text) {
    static const char digits[] = "0123456789";
    const char *at = text + strspn(text, digits);
    if (at == text || *text == '0' || !is_one_of(*at, ",;"))
        return false;
    at += 1 + strspn(at + 1, " ");
    if (!is_digit(*at) || *at == '0')
        return false;
    at += strspn(at, digits);
    if (at[strspn(at, ",; ")] != '\n' || at[strspn(at, "0123456789-,; \n")])
        return false;
    char top[TABLE_BYTES_PROBED + 2];
    snprintf(top, sizeof top, "%s", text);
    replace_delimiters(top);
    return table_probe(span_of(top), true) != TABLE_RUNS_ON;
}

/* For text without a mark at its start, all of which has been taken in. */
static format_reader *choose_for_text(struct source *source, size_t start) {
    char *text = source->text + source->position + start;
    struct span top = sample(source, start);
    if (has_gap_call(text))
        return gap_read;
    if (att_fits(top) && !has_empty_corner(source, start))
        return att_read;
    if (is_table_in_sheet(text)) {
        replace_delimiters(text);
        return table_read;
    }
    enum sheet_likeness likeness = sheet_probe(top);
    if (likeness != SHEET_PLAIN && foreign_refuse_known(source))
        return NULL;
    /* Stray text above a graph or a state table gets the message of the right reader. */
    if (!strncasecmp(text, "graph", strlen("graph")) && strchr(text, '{') &&
        likeness == SHEET_UNLIKE)
        return dot_read;
    if (strstr(text, "digraph ") && strstr(text, "->") && strchr(text, '}'))
        return dot_read;
    if (strstr(text, "\n.i "))
        return kiss2_read;
    if (likeness == SHEET_RAGGED)
        return read_doubtful_sheet;
    if (likeness != SHEET_UNLIKE)
        return csv_read;
    if (measure_number(source, start))
        return choose_for_numbers(source, start, TABLE_BROKEN);
    if (spaced_width(top))
        return read_doubtful_sheet;
    return refuse(source, start, "starts no known format");
}

static size_t past_byte_and_gap(struct source *source, size_t offset) {
    return offset + 1 + source_measure_comments(source, offset + 1);
}

/* Other languages have brackets too, but not around such keys and values. */
static bool starts_with_json(struct source *source, size_t start) {
    size_t lists = 0;
    for (; source_peek(source, start) == '['; lists++)
        start = past_byte_and_gap(source, start);
    int first = source_peek(source, start);
    if (first == '{') {
        int key = source_peek(source, past_byte_and_gap(source, start));
        return !is_alpha(key) && !is_digit(key) && !is_one_of(key, "'({");
    }
    if (lists > 1 && is_one_of(first, "-0123456789n"))
        return true;
    return lists > 0 && (first == EOF || is_one_of(first, "\"]"));
}

static bool starts_with_aldebaran(struct source *source, size_t start) {
    size_t size = 0;
    while (!is_one_of(source_peek(source, start + size), "(\n") &&
           source_peek(source, start + size) != EOF)
        size++;
    return aldebaran_fits(span_after(source_unread(source), start));
}

format_reader *format_detect(struct source *source) {
    size_t start = source_measure_comments(source, 0);
    int first = source_peek(source, start);
    if (first == EOF)
        return NULL;
    if (starts_with_two_counts(source, start)) {
        enum table_verdict verdict = wait_for_verdict(source, start);
        return verdict == TABLE_FITS ? table_read : choose_for_numbers(source, start, verdict);
    }
    if (starts_with_graph(source, start))
        return dot_read;
    int second = source_peek(source, start + 1);
    if (first == '.' && is_alpha(second))
        return kiss2_read;
    if (first == '<' && second != ' ')
        return jflap_read;
    if (starts_with_json(source, start))
        return json_read;
    if (starts_with_aldebaran(source, start))
        return aldebaran_read;
    return source_rest(source) ? choose_for_text(source, start) : NULL;
}
