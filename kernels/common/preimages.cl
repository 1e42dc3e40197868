/* The maximal non-empty preimages of one block under one map, for each group. Those that
 * hold the state `barred`, if there is one, cover others and are then left out.
 *
 * One preimage lies inside another just if that holds for the sets themselves on the states that
 * the letter reaches. So the sets are compared before they are moved. */

FUNCTION u32 row_slot(LOCAL const lanes *row) {
    LOCAL const u32 *u32s = (LOCAL const u32 *)row;
    u32 sum = 0;
    UNROLL for (u32 w = 0; w < LANE_U32S; w++) sum += u32s[w] * (2 * w + 1);
    return ((sum ^ sum >> 15) * 0x85ebca6bU >> 16) % ROW_SLOTS;
}

/* Marks the states that `map` reaches, less most of those whose row repeats another's. */
FUNCTION void find_telling_states(LOCAL const lanes *rows, GLOBAL const u16 *map, u32 states,
                                  LOCAL u32 *slots, LOCAL u32 *telling) {
    TEAM_FOR(q, states) {
        TEAM_MIN(slots + row_slot(rows + map[q]), (u32)map[q]);
    }
    TEAM_BARRIER();
    TEAM_FOR(q, states) {
        const u32 to = map[q];
        const u32 first = slots[row_slot(rows + to)];
        const u32 tells = (u32)(first == to) | (u32)lanes_any(rows[to] ^ rows[first]);
        TEAM_OR(telling + to / 32, tells << to % 32);
    }
    TEAM_BARRIER();
}

/* Lists the telling states in `names`, and leaves the sets over just those in the columns of `out`.
 * Returns their width. */
FUNCTION u32 shorten(LOCAL const lanes *rows, LOCAL const u32 *telling, u32 limbs, LOCAL u16 *names,
                     LOCAL lanes *out) {
    u32 count = 0;
    for (u32 part = 0; part < 2 * limbs; part++) {
        const u32 bits = telling[part];
        SCALAR TEAM_FOR(bit, 32) {
            if (SOLO || bits >> bit & 1)
                names[count + POPCOUNT(bits & ((1U << bit) - 1))] = (u16)(32 * part + bit);
        }
        count += POPCOUNT(bits);
    }
    TEAM_BARRIER();
    const u32 short_limbs = (count + 63) / 64;
    TEAM_FOR(i, 64 * short_limbs) {
        out[i] = i < count ? rows[names[i]] : lanes_fill(0);
    }
    block_transpose(out, short_limbs);
    return short_limbs;
}

/* Narrows `above` to the sets that hold every state among `bits`, which `names` numbers. Four at a
 * time, the first over again if need be, makes for fewer branches. */
FUNCTION lanes holding_states(lanes above, LOCAL const lanes *rows, LOCAL const u16 *names,
                              u64 bits) {
    const u64 lowest = bits & (0 - bits);
    while (bits) {
        UNROLL for (u32 j = 0; j < 4; j++) {
            const u32 bit = LOWEST_BIT64(bits ? bits : lowest);
            above = above & rows[names[bit]];
            bits &= bits - 1;
        }
    }
    return above;
}

/* Marks in `unequal` the sets that are not empty and lie inside no earlier one. `later[i]` gets the
 * sets after set i that contain it. */
FUNCTION void compare_sets(LOCAL const lanes *rows, LOCAL const lanes *columns,
                           LOCAL const u16 *names, u32 short_limbs, u32 count, LOCAL lanes *unequal,
                           LOCAL lanes *later) {
    TEAM_FOR(i, count) {
        lanes above = lanes_fill(~0U);
        u64 members = 0;
        for (u32 w = 0; w < short_limbs; w++) {
            const u64 bits = column_get(columns, i, w);
            members |= bits;
            above = holding_states(above, rows, names + 64 * w, bits);
        }
        const u32 inside_earlier = lanes_any(above & lanes_first(i));
        const u32 stays = (u32)(members != 0) & (u32)!inside_earlier;
        later[i] = lanes_without(above, lanes_first(i + 1));
        TEAM_OR((LOCAL u32 *)unequal + i / 32, stays << i % 32);
    }
    TEAM_BARRIER();
}

/* No two sets of `unequal` are equal, so each can yield to any other of them that contains it. */
FUNCTION void mark_maximal(LOCAL const lanes *unequal, LOCAL const lanes *later, u32 count,
                           LOCAL lanes *maximal) {
    TEAM_FOR(i, count) {
        const u32 inside_later = lanes_any(later[i] & *unequal);
        const u32 stays = (u32)row_has(unequal, i) & (u32)!inside_later;
        TEAM_OR((LOCAL u32 *)maximal + i / 32, stays << i % 32);
    }
    TEAM_BARRIER();
}

/* Leaves the preimages of all sets in the columns of `out`. */
FUNCTION void step_back(LOCAL const lanes *rows, GLOBAL const u16 *map, u32 states, u32 limbs,
                        LOCAL lanes *out) {
    TEAM_FOR(q, 64 * limbs) {
        out[q] = q < states ? rows[map[q]] : lanes_fill(0);
    }
    block_transpose(out, limbs);
}

/* Lists the sets of a mask in `picks`, and returns how many they are. */
FUNCTION u32 list_lanes(LOCAL const lanes *mask, LOCAL u32 *picks) {
    u32 count = 0;
    for (u32 part = 0; part < LANE_U32S; part++) {
        const u32 bits = ((LOCAL const u32 *)mask)[part];
        SCALAR TEAM_FOR(bit, 32) {
            /* Alone, an item may pick a set that goes: the next one overwrites it. */
            if (SOLO || bits >> bit & 1)
                picks[count + POPCOUNT(bits & ((1U << bit) - 1))] = 32 * part + bit;
        }
        count += POPCOUNT(bits);
    }
    TEAM_BARRIER();
    return count;
}

FUNCTION void write_picks(LOCAL const lanes *columns, LOCAL const u32 *picks, u32 count, u32 limbs,
                          GLOBAL u64 *out) {
    for (u32 w = 0; w < limbs; w++) {
        SCALAR TEAM_FOR(i, count) {
            out[i * limbs + w] = column_get(columns, picks[i], w);
        }
    }
}

/* The list has `in_most` sets, or fewer if an earlier launch has left its size in
 * tallies[in_tally]. The groups go through its blocks for one map after another, and each leaves
 * the number of its sets in the tallies from `first_tally` on. */
KERNEL void preimages(GLOBAL const u64 *sets, GLOBAL const u16 *maps, GLOBAL u64 *staged,
                      GLOBAL u32 *tallies, u32 in_first, u32 in_most, u32 in_tally, u32 first_tally,
                      u32 first_map, u32 states, u32 barred, u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    LOCAL lanes *unequal = (LOCAL lanes *)LOCAL_MEMORY;
    LOCAL lanes *maximal = unequal + 1;
    LOCAL lanes *rows = maximal + 1;
    LOCAL lanes *columns = rows + 64 * limbs;
    LOCAL lanes *later = columns + 64 * limbs;
    LOCAL u32 *slots = (LOCAL u32 *)(later + BLOCK);
    LOCAL u32 *telling = slots + ROW_SLOTS;
    LOCAL u16 *names = (LOCAL u16 *)(telling + 2 * limbs);

    const u32 blocks = (in_most + BLOCK - 1) / BLOCK;
    const u32 first = GROUP_ID % blocks * BLOCK;
    const u32 in_count = in_tally == NO_TALLY ? in_most : lesser(tallies[in_tally], in_most);
    if (first >= in_count) {
        if (TEAM_ID == 0)
            tallies[first_tally + GROUP_ID] = 0;
        return;
    }
    const u32 count = lesser(BLOCK, in_count - first);
    GLOBAL const u16 *map = maps + (size_t)(first_map + GROUP_ID / blocks) * states;

    TEAM_FOR(i, ROW_SLOTS + 2 * limbs) {
        slots[i] = i < ROW_SLOTS ? ~0U : 0; /* `telling` follows the slots */
    }
    if (TEAM_ID == 0) {
        *unequal = lanes_fill(0);
        *maximal = lanes_fill(0);
    }

    block_slice(rows, sets + in_first + (size_t)first * limbs, limbs, count, limbs);
    find_telling_states(rows, map, states, slots, telling);
    const u32 short_limbs = shorten(rows, telling, limbs, names, columns);
    compare_sets(rows, columns, names, short_limbs, count, unequal, later);
    mark_maximal(unequal, later, count, maximal);
    if (TEAM_ID == 0 && barred < states)
        *maximal = lanes_without(*maximal, rows[map[barred]]);
    step_back(rows, map, states, limbs, columns);

    LOCAL u32 *picks = (LOCAL u32 *)rows; /* which have served */
    const u32 kept = list_lanes(maximal, picks);
    write_picks(columns, picks, kept, limbs, staged + (size_t)GROUP_ID * BLOCK * limbs);
    if (TEAM_ID == 0)
        tallies[first_tally + GROUP_ID] = kept;
}
