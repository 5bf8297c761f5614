/*
 * The random names decide, since they stand for the names that a client would ask; `*` only adds to the story. Replies
 * are compared by their kind, never by their records, which may rotate.
 */
#include "probe/wildcard.h"

bool wildcard_plan(struct wildcard_test *test, struct name domain, uint16_t type, struct arena *arena)
{
    struct name_buffer star;

    for (struct query *query = test->random; query < test->random + RANDOM_NAMES; query++) {
        *query = (struct query){.type = type};
        if (!query_random_name(&query->name, domain, arena))
            return false;
    }
    name_join(&star, NAME_LITERAL("\1*"), domain);
    test->star = (struct query){.name = name_copy(arena, name_of(&star)), .type = type};
    return true;
}

void wildcard_queue(struct wildcard_test *test, struct query_batch *batch)
{
    query_batch_add(batch, &test->star);
    for (size_t i = 0; i < RANDOM_NAMES; i++)
        query_batch_add(batch, &test->random[i]);
}

static enum wildcard_kind kind_shown_by(const struct reply *reply)
{
    if (!reply_is_conclusive(reply))
        return WILDCARD_INCONCLUSIVE;
    /* Before NXNAME, compact denial made a missing name look like an empty non-terminal. A random name is not one. */
    if (reply->kind == REPLY_ABSENT || reply->compact)
        return WILDCARD_NONE;
    return reply->kind == REPLY_DATA ? WILDCARD_DATA : WILDCARD_NODATA;
}

/* Why the replies settle nothing, or NULL. */
static const char *find_doubt(const struct wildcard_test *test)
{
    const struct reply *first = &test->random[0].reply;

    for (size_t i = 0; i < RANDOM_NAMES; i++)
        if (!reply_is_conclusive(&test->random[i].reply))
            return test->random[i].reply.reason;
    for (size_t i = 1; i < RANDOM_NAMES; i++)
        if (kind_shown_by(&test->random[i].reply) != kind_shown_by(first))
            return "the server treats some random names differently from others";
    if (kind_shown_by(first) == WILDCARD_NODATA && !first->alias && test->star.reply.kind == REPLY_DATA)
        return "* has data, while random names exist without any";
    return NULL;
}

static void gather(struct wildcard_verdict *verdict, const struct reply *reply, struct arena *arena)
{
    struct texts all = texts_union(verdict->answers, reply->answers, arena);

    if (verdict->answers.count && (all.count > verdict->answers.count || all.count > reply->answers.count))
        verdict->notes |= NOTE_ROTATING;
    verdict->answers = all;
    if (reply->alias) {
        struct texts alias = texts_of(arena_copy(arena, &reply->alias, sizeof reply->alias), 1);

        verdict->aliases = texts_union(verdict->aliases, alias, arena);
    }
    if (reply->wildcard.size)
        verdict->proof = reply->wildcard;
    if (reply->compact)
        verdict->notes |= NOTE_COMPACT_DENIAL;
    if (verdict->kind == WILDCARD_NODATA && !reply->alias && !reply->dnssec)
        verdict->notes |= NOTE_NO_DNSSEC;
}

static unsigned compare_star(enum wildcard_kind star, enum wildcard_kind random)
{
    if (star == WILDCARD_INCONCLUSIVE)
        return NOTE_STAR_FAILED;
    if ((star == WILDCARD_NONE) == (random == WILDCARD_NONE))
        return 0;
    return star == WILDCARD_NONE ? NOTE_RANDOM_ONLY : NOTE_STAR_ONLY;
}

struct wildcard_verdict wildcard_judge(const struct wildcard_test *test, const struct control *controls,
                                       size_t control_count, struct arena *arena)
{
    const struct reply *first = &test->random[0].reply;
    struct wildcard_verdict verdict = {.kind = kind_shown_by(first)};
    const char *doubt = find_doubt(test);
    bool controlled = true;

    for (size_t i = 0; i < control_count; i++) {
        const char *lie = control_find_lie(&controls[i], arena);

        if (lie)
            return (struct wildcard_verdict){.resolver_lies = true, .reason = lie};
        controlled &= control_was_heard(&controls[i]);
    }
    /* An authoritative server may well ignore names that are not its own. */
    if (!doubt && !controlled && verdict.kind != WILDCARD_NONE && (first->recursive || !first->authoritative))
        doubt = "the control names got no response, so the server may be making answers up";
    if (doubt)
        return (struct wildcard_verdict){.reason = doubt};
    for (size_t i = 0; i < RANDOM_NAMES; i++)
        gather(&verdict, &test->random[i].reply, arena);
    verdict.notes |= compare_star(kind_shown_by(&test->star.reply), verdict.kind);
    return verdict;
}

const char *wildcard_word(enum wildcard_kind kind)
{
    static const char *const words[] = {"inconclusive", "none", "nodata", "data"};

    return words[kind];
}

const char *wildcard_note_words(enum wildcard_note note)
{
    switch (note) {
    case NOTE_ROTATING:
        return "the answers differ from name to name";
    case NOTE_STAR_ONLY:
        return "the name * itself exists, but covers no other";
    case NOTE_RANDOM_ONLY:
        return "random names are answered, though * itself is not";
    case NOTE_STAR_FAILED:
        return "the query for * failed; the random names agree";
    case NOTE_COMPACT_DENIAL:
        return "the zone uses compact denial: missing names get NOERROR";
    default:
        return "the server passes on no DNSSEC records, so compact denial would look the same";
    }
}
