#include "analysis/traffic/loops.h"

#include "base/clock.h"
#include "base/index.h"

/* A server passes a question on at once, or after one lost packet. */
#define RETURN_TIME (1500 * MILLISECOND)

static uint64_t digest_of(const struct address *server, const struct message *message)
{
    uint64_t seed = (uint64_t)address_mix(server) << 16 | message->qtype;

    return XXH3_64bits_withSeed(message->qname.wire, message->qname.size, seed) | UINT64_C(1) << 63;
}

bool loops_take_return(struct loops *loops, const struct message *query)
{
    uint64_t digest = digest_of(&query->source, query);
    struct forwarded_question *question = &loops->open[digest % LOOPS_QUESTIONS];

    /* A resolver's dnstap may leave its own address out, but has only the queries that came to it. */
    if (question->digest != digest || (uint64_t)(query->time - question->time) > RETURN_TIME ||
        !(query->marks & MESSAGE_CLIENT_SIDE || address_equal(&query->destination, &question->resolver)))
        return false;
    question->digest = 0;
    return true;
}

void loops_note(struct loops *loops, const struct message *message, const struct ends *ends)
{
    uint32_t mix = address_mix(ends->server);
    bool response = message->flags & FLAG_RESPONSE;
    /* A source that shows no responses cannot show that a question is still open. */
    bool forwarded = message->flags & FLAG_RECURSION_DESIRED && !(message->lacks & LACKS_RCODE) &&
                     !address_equal(ends->client, ends->server);

    if (response ? !loops_has_server(loops, mix) : !forwarded)
        return;

    uint64_t digest = digest_of(ends->server, message);
    struct forwarded_question *question = &loops->open[digest % LOOPS_QUESTIONS];
    if (!response) {
        loops->servers[mix % LOOPS_SERVERS / 64] |= UINT64_C(1) << mix % 64;
        *question = (struct forwarded_question){digest, message->time, *ends->client};
    } else if (question->digest == digest) {
        question->digest = 0;
    }
}
