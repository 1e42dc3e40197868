/* Gives each core of a piece the first slot of its node's chain whose state it holds, or else the
 * slot after them, and counts the cores of each slot. A group takes one piece. */
KERNEL void classify(GLOBAL const struct index_plan *plan, GLOBAL const u16 *guards,
                     GLOBAL const u16 *maps, GLOBAL u32 *garbage, GLOBAL const u32 *references,
                     GLOBAL const struct sort_task *tasks, GLOBAL const u16 *chosen,
                     GLOBAL u8 *slots, GLOBAL u32 *counts LOCAL_PARAMETER) {
    LOCAL struct classify_memory *memory = (LOCAL struct classify_memory *)LOCAL_MEMORY;
    const struct carrier carrier = {*plan, guards, maps, garbage};
    const struct sort_task task = tasks[GROUP_ID];
    TEAM_FOR(q, INDEX_NO_STATE + 1) {
        memory->slots[q] = (u8)task.length;
    }
    TEAM_FOR(slot, INDEX_SLOTS) {
        memory->counts[slot] = 0;
    }
    TEAM_BARRIER();
    TEAM_FOR(slot, task.length) {
        memory->slots[chosen[task.chain * INDEX_SLOTS + slot] & INDEX_NO_STATE] = (u8)slot;
    }
    TEAM_BARRIER();
    GLOBAL const u32 *own = references + task.first;
    TEAM_FOR(i, task.count) {
        expect_reference(&carrier, own[lesser(i + REFERENCES_AHEAD, task.count - 1)]);
        const struct carried_core core = carry_reference(&carrier, own[i]);
        u32 slot = task.length;
        SCALAR for (u32 j = 0; j < carrier.plan.core_size; j++) {
            slot = lesser(slot, memory->slots[carried_state(core, j)]);
        }
        slots[task.first_slot + i] = (u8)slot;
        TEAM_ADD(memory->counts + slot, 1);
    }
    TEAM_BARRIER();
    TEAM_FOR(slot, INDEX_SLOTS) {
        counts[GROUP_ID * INDEX_SLOTS + slot] = memory->counts[slot];
    }
}
