/* The picture of a word: a column for each letter, and a line for each start state. */
#include "api/merging.h"
#include "api/svg_text.h"
#include "api/verify.h"
#include "base/error.h"
#include "base/util.h"

#include <inttypes.h>
#include <stdlib.h>

/* In pixels. */
enum {
    CELL = 7, /* a little over the width of a character */
    MARGIN = 16,
    LINE = 18,
    LANE = 26,
    NODE_HEIGHT = 18,
    NODE_PADDING = 6,
    BASELINE = 4, /* below the middle of a text */
    LEAST_GAP = 26,
    LEGEND = 56, /* for the word before the counts of states */
    LEAST_WIDTH = 520,
    MOST_WIDTH = 2400,
    LETTERS_Y = MARGIN + 3 * LINE,
    FIRST_LANE_Y = LETTERS_Y + LANE,
};
/* In characters: on the picture, and in a tooltip. */
enum { LONGEST_NAME = 14, LONGEST_TOOLTIP = 120, LONGEST_COUNT = 5 };

struct picture {
    FILE *out;
    const struct goal *goal;
    const uint32_t *word;
    uint64_t length, lower;
    const synchro_verdict *verdict; /* NULL if there is no word */
    uint64_t drawn;                 /* letters: all, or up to the one that blocks */
    int node_width, pitch;
    struct merging merging;
};

/* The neighbouring lanes that share a state in one column. */
struct node {
    uint32_t first, end;
    int32_t state;
    int x, y;
};

static int column_x(const struct picture *picture, uint32_t column) {
    return MARGIN + LEGEND + picture->node_width / 2 + (int)column * picture->pitch;
}

static int counts_y(const struct picture *picture) {
    return FIRST_LANE_Y + (int)picture->merging.lane_count * LANE + BASELINE;
}

static struct node node_at(const struct picture *picture, uint32_t column, uint32_t lane) {
    const int32_t *lanes = picture->merging.columns[column].lanes;
    struct node node = {lane, lane, lanes[lane], column_x(picture, column), 0};
    while (node.first > 0 && lanes[node.first - 1] == node.state)
        node.first--;
    while (node.end < picture->merging.lane_count && lanes[node.end] == node.state)
        node.end++;
    node.y = FIRST_LANE_Y + (int)(node.first + node.end - 1) * LANE / 2;
    return node;
}

static int widest_state(const synchro_automaton *automaton) {
    size_t widest = 1;
    for (uint32_t state = 0; state < automaton->states; state++) {
        size_t width = svg_text_name(NULL, automaton->state_names, state, LONGEST_NAME);
        widest = MAX(widest, width);
    }
    return (int)widest;
}

static int widest_letter(const struct picture *picture) {
    char *const *names = picture->goal->automaton->letter_names;
    size_t widest = 1;
    for (uint64_t i = 0; i < MIN(picture->drawn, MOST_COLUMNS); i++) {
        size_t width = svg_text_name(NULL, names, picture->word[i], LONGEST_NAME);
        widest = MAX(widest, width);
    }
    return (int)widest;
}

static synchro_code lay_out(struct picture *picture, synchro_error *error) {
    picture->node_width = widest_state(picture->goal->automaton) * CELL + 2 * NODE_PADDING;
    int heading = MAX(widest_letter(picture), LONGEST_COUNT) + 2;
    picture->pitch = MAX(picture->node_width + LEAST_GAP, heading * CELL);
    int columns = MIN((MOST_WIDTH - 2 * MARGIN - LEGEND) / picture->pitch, MOST_COLUMNS);
    return merging_trace(&picture->merging, picture->goal, picture->word, picture->drawn,
                         (uint32_t)columns, error);
}

static void write_caption(const struct picture *picture) {
    FILE *out = picture->out;
    const char *kind = picture->goal->mortal ? "mortal" : "reset";
    const char *plural = picture->length == 1 ? "" : "s";
    if (!picture->verdict && picture->lower == SYNCHRO_NO_WORD)
        fprintf(out, "There is no %s word", kind);
    else if (!picture->verdict)
        fprintf(out, "No %s word was found; none is shorter than %" PRIu64, kind, picture->lower);
    else if (!picture->verdict->resets)
        fprintf(out, "Not a %s word: %" PRIu64 " letter%s", kind, picture->length, plural);
    else if (picture->lower == picture->length)
        fprintf(out, "A shortest %s word: %" PRIu64 " letter%s", kind, picture->length, plural);
    else
        fprintf(out, "A %s word of %" PRIu64 " letter%s", kind, picture->length, plural);
    if (picture->verdict && picture->lower && picture->lower < picture->length)
        fprintf(out, "; none is shorter than %" PRIu64, picture->lower);
}

static void draw_heading(const struct picture *picture) {
    FILE *out = picture->out;
    const struct merging *merging = &picture->merging;
    int right = column_x(picture, merging->column_count - 1) + picture->node_width / 2;
    int width = MAX(right + MARGIN, LEAST_WIDTH);
    int height = counts_y(picture) + MARGIN;
    fprintf(out,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
            "role='img' font-family='monospace' font-size='11' text-anchor='middle' "
            "fill='#1f2933'>\n<title>",
            width, height, width, height);
    write_caption(picture);
    fprintf(out, "</title>\n<rect width='%d' height='%d' fill='#fff'/>\n", width, height);
    fprintf(out, "<text x='%d' y='%d' text-anchor='start' font-size='13' font-weight='bold'>",
            MARGIN, MARGIN + LINE / 2);
    write_caption(picture);
    fputs("</text>\n", out);
    if (merging->lane_count < merging->columns[0].states)
        fprintf(out,
                "<text x='%d' y='%d' text-anchor='start' fill='#616e7c'>%" PRIu32 " of %" PRIu32
                " start states are drawn</text>\n",
                MARGIN, MARGIN + LINE / 2 + LINE, merging->lane_count, merging->columns[0].states);
}

/* The letters that lead from this column to the next: one by name, or several by their number. */
static void draw_letters(const struct picture *picture, uint32_t column) {
    FILE *out = picture->out;
    char *const *names = picture->goal->automaton->letter_names;
    uint64_t step = picture->merging.columns[column].step;
    uint64_t count = picture->merging.columns[column + 1].step - step;
    int x = column_x(picture, column) + picture->pitch / 2;
    if (count > 1) {
        fprintf(out, "<text x='%d' y='%d' fill='#616e7c'>+%" PRIu64 "</text>\n", x, LETTERS_Y,
                count);
        return;
    }
    fprintf(out, "<g><title>%" PRIu64 ". ", step + 1);
    svg_text_name(out, names, picture->word[step], LONGEST_TOOLTIP);
    fprintf(out, "</title><text x='%d' y='%d' font-weight='bold' fill='#b44d12'>", x, LETTERS_Y);
    svg_text_name(out, names, picture->word[step], LONGEST_NAME);
    fputs("</text></g>\n", out);
}

static void draw_line(const struct picture *picture, uint32_t column, struct node from) {
    struct node to = node_at(picture, column + 1, from.first);
    int start = from.x + picture->node_width / 2;
    int end = to.x - picture->node_width / 2;
    if (to.state == SYNCHRO_UNDEFINED) {
        fprintf(picture->out,
                "<path d='M%d %dH%dm0-4l8 8m0-8l-8 8' fill='none' stroke='#ba2525'/>\n", start,
                from.y, end - 2 * NODE_PADDING);
        return;
    }
    int middle = (start + end) / 2;
    bool merges = to.end - to.first > from.end - from.first;
    fprintf(picture->out, "<path d='M%d %dC%d %d %d %d %d %d' fill='none' stroke='%s'/>\n", start,
            from.y, middle, from.y, middle, to.y, end, to.y, merges ? "#0b69a3" : "#9aa5b1");
}

static void draw_node(const struct picture *picture, struct node node, bool is_goal) {
    FILE *out = picture->out;
    char *const *names = picture->goal->automaton->state_names;
    fputs("<g><title>", out);
    svg_text_name(out, names, (uint32_t)node.state, LONGEST_TOOLTIP);
    fprintf(out, "</title><rect x='%d' y='%d' width='%d' height='%d' rx='%d' fill='%s'/>",
            node.x - picture->node_width / 2, node.y - NODE_HEIGHT / 2, picture->node_width,
            NODE_HEIGHT, NODE_HEIGHT / 2, is_goal ? "#91e697" : "#dceefb");
    fprintf(out, "<text x='%d' y='%d'>", node.x, node.y + BASELINE);
    svg_text_name(out, names, (uint32_t)node.state, LONGEST_NAME);
    fputs("</text></g>\n", out);
}

static void draw_column(const struct picture *picture, uint32_t column) {
    const struct merging *merging = &picture->merging;
    bool is_last = column + 1 == merging->column_count;
    bool is_goal = is_last && picture->verdict && picture->verdict->resets;
    if (!is_last)
        draw_letters(picture, column);
    for (uint32_t lane = 0; lane < merging->lane_count;) {
        struct node node = node_at(picture, column, lane);
        lane = node.end;
        if (node.state == SYNCHRO_UNDEFINED)
            continue;
        if (!is_last)
            draw_line(picture, column, node);
        draw_node(picture, node, is_goal);
    }
    fprintf(picture->out, "<text x='%d' y='%d' fill='#616e7c'>%" PRIu32 "</text>\n",
            column_x(picture, column), counts_y(picture), merging->columns[column].states);
}

static void draw_legend(const struct picture *picture, int y, const char *text) {
    fprintf(picture->out, "<text x='%d' y='%d' text-anchor='start' fill='#616e7c'>%s</text>\n",
            MARGIN, y, text);
}

static char *draw(struct picture *picture, synchro_error *error) {
    char *text = NULL;
    size_t size = 0;
    picture->out = open_memstream(&text, &size);
    if (!picture->out) {
        (void)fail_memory(error, "the picture");
        return NULL;
    }
    draw_heading(picture);
    if (picture->drawn)
        draw_legend(picture, LETTERS_Y, "letters");
    draw_legend(picture, counts_y(picture), "states");
    for (uint32_t column = 0; column < picture->merging.column_count; column++)
        draw_column(picture, column);
    fputs("</svg>\n", picture->out);
    bool failed = ferror(picture->out);
    failed |= fclose(picture->out) != 0;
    if (!failed)
        return text;
    free(text);
    (void)fail_memory(error, "the picture");
    return NULL;
}

static char *draw_goal(const struct goal *goal, const uint32_t *word, uint64_t length,
                       uint64_t lower, synchro_error *error) {
    struct picture picture = {.goal = goal, .word = word, .length = length, .lower = lower};
    synchro_verdict *verdict = NULL;
    if (length != SYNCHRO_NO_WORD) {
        verdict = verify_word(goal, word, length, error);
        if (!verdict)
            return NULL;
        picture.verdict = verdict;
        picture.drawn = MIN(verdict->applied + 1, length);
    }
    char *text = NULL;
    if (!lay_out(&picture, error))
        text = draw(&picture, error);
    synchro_verdict_free(verdict);
    return text;
}

char *synchro_word_svg(const synchro_solver *solver, const synchro_automaton *automaton,
                       const uint32_t *word, uint64_t length, uint64_t lower,
                       synchro_error *error) {
    struct goal goal;
    char *text = NULL;
    if (!verify_goal(&goal, solver, automaton, error))
        text = draw_goal(&goal, word, length, lower, error);
    goal_free(&goal);
    return text;
}
