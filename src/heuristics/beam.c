#include "heuristics/beam.h"

#include "base/error.h"
#include "base/util.h"
#include "device/devices.h"
#include "device/offload/beam.h"
#include "search/endings.h"
#include "sets/simd.h"

#include <math.h>
#include <string.h>

enum { WIDTH, RANK, FIRST_WIDTH, SHARE, MOST_WORK, HORIZON };

const struct tunable beam_tunables[] = {
    [WIDTH] = {"beam.width", 0, 0, 1e9,
               "sets kept a level (0: n log2 n); an exact search goes by layered.first-beam"},
    [RANK] = {"beam.rank", 1, 0, 1, "0 ranks sets by size, 1 by the weight of their states"},
    [FIRST_WIDTH] = {"beam.first-width", 64, 1, 1e9, "the adaptive beam's first pass"},
    [SHARE] = {"beam.share", 0.03, 0, 1e9, "the adaptive beam's share of the exact search's work"},
    [MOST_WORK] = {"beam.most-work", 5e9, 0, 1e300,
                   "the adaptive beam's dearest pass, in units of about a nanosecond"},
    [HORIZON] = {"beam.horizon", 8, 0, 64, "random letters behind a state's weight"},
    {0},
};

struct beam {
    struct search *search;
    const struct simd *simd;
    struct table table;
    size_t width;
    uint32_t group; /* letters whose preimages are ranked together */
    uint32_t plane_count, top_score;
    uint64_t *planes, *start;
    /* `next` gathers a level's best so far; `fresh` holds those again, then one group's preimages.
     */
    struct set_list level, next, fresh;
    struct set_mark *marks;
    uint32_t *links, *picks, *seen, *tally;
    size_t seen_slots;
    uint32_t *trail; /* for each level and set: parent * letters + letter */
    size_t trail_levels;
    char *scratch;
    uint32_t first_letter;
    size_t base;
    struct offload_beam *offload; /* if not NULL, it has the sets, and the lists here only count */
    uint64_t work;
};

static void link_sets(struct beam *b, size_t at, size_t first, size_t count, uint32_t letter) {
    for (size_t i = 0; i < count; i++)
        b->links[at + i] = (uint32_t)(first + i) * b->table.letters + letter;
}

static void expand_block(void *context, size_t task, unsigned worker) {
    struct beam *b = context;
    size_t blocks = ceil_div(b->level.count, BLOCK_SETS), first = task % blocks * BLOCK_SETS;
    size_t count = MIN(BLOCK_SETS, b->level.count - first);
    size_t at = b->base + task / blocks * b->level.count + first;
    uint32_t letter = b->first_letter + (uint32_t)(task / blocks);
    if (task % 64 == 63 ? search_stopped(b->search) : b->search->limit)
        return;
    b->simd->step(&b->table, table_map(&b->table, letter), ALL_PREIMAGES, list_at(&b->level, first),
                  count, list_at(&b->fresh, at),
                  b->scratch + worker * simd_scratch_bytes(b->table.limbs));
    b->simd->mark(list_at(&b->fresh, at), count, b->table.limbs, b->planes, b->plane_count,
                  b->marks + at);
    link_sets(b, at, first, count, letter);
}

/* Fills `fresh` for one group of letters. False if that was cut short. */
static bool expand(struct beam *b, uint32_t letters) {
    size_t count = b->level.count, tasks = letters * ceil_div(count, BLOCK_SETS);
    b->work += letters * count;
    if (b->offload) {
        for (uint32_t i = 0; i < letters; i++)
            link_sets(b, b->base + i * count, 0, count, b->first_letter + i);
        return offload_beam_expand(b->offload, count, b->first_letter, letters, b->base,
                                   b->marks) &&
               !search_stopped(b->search);
    }
    memcpy(b->fresh.rows, b->next.rows, b->base * b->table.limbs * sizeof(uint64_t));
    if (tasks * b->table.limbs >= 64)
        pool_for(b->search->pool, tasks, expand_block, b);
    else
        for (size_t task = 0; task < tasks; task++)
            expand_block(b, task, 0);
    return !search_stopped(b->search);
}

static size_t select_best(struct beam *b, size_t count) {
    memset(b->seen, 0, b->seen_slots * sizeof *b->seen);
    uint32_t top = 0;
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        struct set_mark mark = b->marks[i];
        size_t slot = (uint64_t)mark.hash * b->seen_slots >> 32;
        uint32_t tag = (mark.hash + mark.score * 0x9e3779b9U) | 1;
        while (b->seen[slot] && b->seen[slot] != tag)
            slot = slot + 1 == b->seen_slots ? 0 : slot + 1;
        bool fresh = mark.score && !b->seen[slot];
        b->seen[slot] = tag;
        b->picks[distinct] = (uint32_t)i;
        distinct += fresh;
        b->tally[mark.score] += fresh;
        top = MAX(top, mark.score);
    }
    uint32_t cut = top;
    size_t room = b->width;
    for (; cut > 0 && b->tally[cut] < room; cut--)
        room -= b->tally[cut];
    memset(b->tally, 0, (top + 1) * sizeof *b->tally);
    size_t kept = 0;
    for (size_t i = 0; i < distinct; i++) {
        uint32_t score = b->marks[b->picks[i]].score;
        bool tie = score == cut && room;
        room -= tie;
        b->picks[kept] = b->picks[i];
        kept += score > cut || tie;
    }
    return kept;
}

static bool advance(struct beam *b) {
    size_t bytes = b->table.limbs * sizeof(uint64_t);
    b->next.count = 0;
    for (b->first_letter = 0; b->first_letter < b->table.letters; b->first_letter += b->group) {
        uint32_t letters = MIN(b->group, b->table.letters - b->first_letter);
        b->base = b->next.count;
        if (!expand(b, letters))
            return false;
        b->next.count = select_best(b, b->base + letters * b->level.count);
        if (b->offload)
            offload_beam_keep(b->offload, b->picks, b->next.count);
        else
            for (size_t i = 0; i < b->next.count; i++)
                memcpy(list_at(&b->next, i), list_at(&b->fresh, b->picks[i]), bytes);
        for (size_t i = 0; i < b->next.count; i++) {
            b->marks[i] = b->marks[b->picks[i]];
            b->links[i] = b->links[b->picks[i]];
        }
    }
    struct set_list spent = b->level;
    b->level = b->next;
    b->next = spent;
    if (b->offload)
        offload_beam_turn(b->offload);
    return true;
}

static bool weigh_states(struct beam *b, enum beam_rank rank) {
    uint32_t n = b->table.states;
    float *mass = budget_alloc(b->search->budget, 2 * (size_t)n, sizeof *mass);
    if (!mass)
        return false;
    for (uint32_t q = 0; q < n; q++)
        mass[q] = (float)set_has(b->start, q);
    int horizon = rank == BEAM_BY_SIZE ? 0 : (int)tuned(b->search->tuning, &beam_tunables[HORIZON]);
    for (int i = 0; i < horizon; i++) {
        table_spread(&b->table, mass, mass + n);
        memcpy(mass, mass + n, n * sizeof *mass);
    }
    b->plane_count = rank == BEAM_BY_SIZE ? 1 : WEIGHT_BITS;
    for (uint32_t q = 0; q < n; q++) {
        uint32_t weight = rank == BEAM_BY_SIZE ? 1 : (uint32_t)MIN(31, 1.5F + 4 * mass[q]);
        for (size_t plane = 0; plane < b->plane_count; plane++)
            if (weight >> plane & 1)
                set_add(b->planes + plane * b->table.limbs, q);
        b->top_score += set_has(b->start, q) ? weight : 0;
    }
    budget_free(b->search->budget, mass);
    return true;
}

static bool open_beam(struct beam *b, size_t width, enum beam_rank rank) {
    struct budget *budget = b->search->budget;
    const struct question *question = &b->search->question;
    uint32_t n = question->automaton->states, k = question->automaton->letters,
             limbs = set_limbs(n);
    b->scratch = budget_alloc(budget, pool_threads(b->search->pool), simd_scratch_bytes(limbs));
    b->planes = budget_alloc(budget, (size_t)(WEIGHT_BITS + 1) * limbs, sizeof *b->planes);
    b->tally = budget_alloc(budget, ((size_t)n << WEIGHT_BITS) + 1, sizeof *b->tally);
    if (!b->scratch || !b->planes || !b->tally ||
        !table_init(&b->table, question->automaton, NULL, n, budget))
        return false;
    b->start = b->planes + (size_t)WEIGHT_BITS * limbs;
    for (uint32_t q = 0; q < n; q++)
        if (!question->start || question->start[q])
            set_add(b->start, q);
    b->group = MIN(k, 4);
    size_t each = (b->group + 3) * (8 * (size_t)limbs + 24) +
                  4 * MIN(b->search->upper, 4 * (size_t)sqrt(n) + 16);
    b->width = MAX(1, MIN(MIN(width, budget_left(budget) / each * 3 / 4), UINT32_MAX / (k + 1)));
    size_t most = MAX(b->width, n), candidates = (b->group + (k > b->group)) * most;
    b->level.limbs = b->next.limbs = b->fresh.limbs = limbs;
    b->seen_slots = 2 * candidates;
    b->marks = budget_alloc(budget, candidates, sizeof *b->marks);
    b->links = budget_alloc(budget, 4 * candidates, sizeof *b->links);
    if (!b->marks || !b->links || !list_resize(&b->level, budget, most) ||
        !list_resize(&b->next, budget, most) || !list_resize(&b->fresh, budget, candidates))
        return false;
    b->picks = b->links + candidates;
    b->seen = b->picks + candidates;
    return weigh_states(b, rank);
}

static void first_level(struct beam *b) {
    uint64_t endings[MAX_SET_LIMBS];
    search_endings(b->search, endings);
    b->level.count = b->work = 0;
    for (uint32_t q = 0; q < b->table.states; q++)
        if (set_has(endings, q))
            set_add(list_push(&b->level, b->search->budget), q);
}

static void close_beam(struct beam *b) {
    struct budget *budget = b->search->budget;
    void *blocks[] = {b->scratch, b->planes, b->tally, b->marks, b->links, b->trail};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        budget_free(budget, blocks[i]);
    list_free(&b->level, budget);
    list_free(&b->next, budget);
    list_free(&b->fresh, budget);
    table_free(&b->table, budget);
}

static bool record_level(struct beam *b, size_t depth) {
    if (depth == b->trail_levels) {
        size_t levels = depth + depth / 4 + 16;
        uint32_t *trail =
            budget_resize(b->search->budget, b->trail, levels * b->width, sizeof *trail);
        if (!trail)
            return false;
        b->trail = trail;
        b->trail_levels = levels;
    }
    memcpy(b->trail + depth * b->width, b->links, b->level.count * sizeof *b->links);
    return true;
}

static synchro_code offer_word(struct beam *b, size_t set, size_t length, synchro_error *error) {
    uint32_t *word = budget_alloc(b->search->budget, length, sizeof *word);
    if (!word)
        return fail_memory(error, "the beam's word");
    for (size_t i = 0; i < length; i++) {
        uint32_t link = b->trail[(length - 1 - i) * b->width + set];
        word[i] = link % b->table.letters;
        set = link / b->table.letters;
    }
    synchro_code code = search_offer(b->search, word, length, error);
    budget_free(b->search->budget, word);
    return code;
}

static bool holds_start(struct beam *b, size_t index) {
    uint64_t *set = list_at(&b->level, index);
    return (!b->offload || offload_beam_read(b->offload, index, set)) &&
           set_within(b->start, set, b->table.limbs);
}

static synchro_code run_beam(struct beam *b, uint64_t steps, synchro_error *error) {
    for (size_t depth = 0; depth < steps && b->level.count; depth++) {
        b->search->share = (double)depth / (double)steps;
        if (!advance(b))
            break;
        if (!record_level(b, depth))
            return fail_memory(error, "the beam");
        for (size_t i = 0; i < b->level.count; i++)
            if (b->marks[i].score >= b->top_score && holds_start(b, i))
                return offer_word(b, i, depth + 1, error);
    }
    return SYNCHRO_OK;
}

/* Whether a device made the whole pass. It keeps the same sets as the CPU would. */
static bool run_on_device(struct beam *b, uint64_t steps) {
    struct search *search = b->search;
    if ((double)b->width * b->table.limbs < devices_tuned(search->tuning, DEVICE_BEAM))
        return false;
    double sets = (double)b->width * (double)steps;
    struct device *device = devices_acquire_if_fast(search, 0, 2 * b->table.limbs, sets);
    if (!device)
        return false;
    first_level(b);
    struct offload_beam offload;
    struct beam_job job = {&b->table, b->planes,         b->plane_count,
                           &b->level, b->level.capacity, b->fresh.capacity};
    b->offload = &offload;
    synchro_code code =
        offload_beam_open(&offload, device, job) ? run_beam(b, steps, NULL) : SYNCHRO_OK;
    if (code == SYNCHRO_ERROR_MEMORY)
        device_fail(device, code, "no room for the beam's word");
    else if (code)
        device_fail_check(device, "the beam's word fails its replay");
    b->offload = NULL;
    offload_beam_close(&offload);
    return devices_release(search->devices, device, b->work);
}

static synchro_code run_anywhere(struct beam *b, uint64_t steps, synchro_error *error) {
    if (run_on_device(b, steps))
        return SYNCHRO_OK;
    first_level(b);
    synchro_code code = run_beam(b, steps, error);
    devices_count_cpu(b->search->devices, b->work);
    return code;
}

synchro_code beam_pass(struct search *search, size_t width, enum beam_rank rank, uint64_t max_steps,
                       synchro_error *error) {
    if (!search_settled(search) && question_answered_by(&search->question, NULL, 0))
        return search_offer(search, NULL, 0, error);
    if (search_settled(search) || search->question.dropping)
        return SYNCHRO_OK;
    uint64_t n = search->question.automaton->states;
    uint64_t steps = search->upper == SYNCHRO_NO_WORD ? n * n : search->upper - 1;
    struct beam beam = {.search = search, .simd = simd_select(search->tuning)};
    synchro_code code = open_beam(&beam, width, rank)
                            ? run_anywhere(&beam, max_steps ? MIN(max_steps, steps) : steps, error)
                            : fail_memory(error, "the beam");
    close_beam(&beam);
    return code;
}

synchro_code beam_tuned_pass(struct search *search, double width, synchro_error *error) {
    return beam_pass(search, (size_t)width,
                     (enum beam_rank)tuned(search->tuning, &beam_tunables[RANK]), 0, error);
}

synchro_code beam_fixed(struct search *search, synchro_error *error) {
    double n = search->question.automaton->states,
           width = tuned(search->tuning, &beam_tunables[WIDTH]);
    return beam_tuned_pass(search, width > 0 ? width : n * log2(n), error);
}
