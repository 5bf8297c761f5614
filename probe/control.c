#include "probe/control.h"

void control_plan(struct control *control, uint16_t type, struct arena *arena)
{
    struct name tld = {0};

    *control = (struct control){.reserved.type = type, .undelegated.type = type};
    query_random_name(&control->reserved.name, NAME_LITERAL("\7invalid"), arena);
    query_random_name(&tld, tld, arena);
    query_random_name(&control->undelegated.name, tld, arena);
}

void control_queue(struct control *control, struct query_batch *batch)
{
    query_batch_add(batch, &control->reserved);
    query_batch_add(batch, &control->undelegated);
}

const char *control_find_lie(const struct control *control, struct arena *arena)
{
    /* Some resolvers answer all of `invalid` without data, and mean no harm. */
    bool reserved_lied = control->reserved.reply.kind == REPLY_DATA;
    const struct query *query = reserved_lied ? &control->reserved : &control->undelegated;

    if (query->reply.kind == REPLY_DATA)
        return arena_printf(arena, "the server lies: it answers %s for %s, which cannot exist",
                            texts_join(query->reply.answers, ", ", arena), name_text(query->name).text);
    if (query->reply.kind == REPLY_NODATA && !query->reply.compact)
        return arena_printf(arena, "the server lies: it says that %s exists, which it cannot",
                            name_text(query->name).text);
    return NULL;
}

bool control_was_heard(const struct control *control)
{
    return control->reserved.reply.kind != REPLY_SILENCE || control->undelegated.reply.kind != REPLY_SILENCE;
}
