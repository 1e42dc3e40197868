/* Copies the references of a piece to the places of their slots, which lie in the other half of
 * the buffer. A group takes one piece, and `places` has its first place for each slot. */
KERNEL void scatter(GLOBAL u32 *garbage, GLOBAL u32 *references,
                    GLOBAL const struct sort_task *tasks, GLOBAL const u8 *slots,
                    GLOBAL const u32 *places LOCAL_PARAMETER) {
    LOCAL u32 *next = LOCAL_MEMORY;
    const struct sort_task task = tasks[GROUP_ID];
    TEAM_FOR(slot, INDEX_SLOTS) {
        next[slot] = places[GROUP_ID * INDEX_SLOTS + slot];
    }
    TEAM_BARRIER();
    TEAM_FOR(i, task.count) {
        const u32 slot = slots[task.first_slot + i];
        const u32 place = slot <= task.length ? TEAM_NEXT(next + slot) : task.end;
        if (place < task.end)
            references[place] = references[task.first + i];
        else
            ATOMIC_OR(garbage, 1);
    }
}
