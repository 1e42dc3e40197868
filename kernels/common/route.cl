/* Copies the sets that `slices` has marked for a branch into a compact list, which all buckets
 * below that branch then read in place of the batch. The list is sliced, lists[state * list_pitch +
 * block], and `members` has the number in the batch of each lane's set. A group takes one task. */
KERNEL void route(GLOBAL const u64 *sets, GLOBAL const lanes *marks,
                  GLOBAL const struct route_task *tasks, GLOBAL lanes *lists, GLOBAL u32 *members,
                  GLOBAL u32 *status, u32 first_task, u32 count, u32 guard_limbs, u32 pitch,
                  u32 list_pitch, u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    const struct workspace space = open_workspace(LOCAL_MEMORY);
    const struct route_task task = tasks[first_task + GROUP_ID];
    const struct filter filter = {marks + task.branch * pitch, marks, 0, 0, pitch};
    struct stream stream = {task.first_block, task.end_block, 0, 0, ~0U, false};
    u32 list_block = task.first_list_block;
    for (u32 done = 0; done < task.sets; done += BLOCK) {
        const u32 due = lesser(task.sets - done, BLOCK);
        const u32 taken = pick_block(&stream, &space, &filter);
        TEAM_FOR(i, BLOCK) {
            const u32 pick = i < taken ? checked_index(space.picks[i], count, status) : 0;
            space.picks[i] = pick;
            members[list_block * BLOCK + i] = i < taken ? pick : NO_MEMBER;
        }
        if (TEAM_ID == 0 && taken != due)
            ATOMIC_OR(status + JOIN_GARBAGE, 1);
        TEAM_BARRIER();
        slice_picks(space.block, sets, limbs, guard_limbs, space.picks, due);
        const lanes in_use = lanes_first(taken);
        TEAM_FOR(q, 64 * guard_limbs) {
            lists[q * list_pitch + list_block] = space.block[q] & in_use;
        }
        TEAM_BARRIER();
        list_block++;
    }
}
