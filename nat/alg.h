/* The ALG: what RFC 2694 does to the payload of one DNS message. */
#pragma once

#include "nat/bindings.h"
#include "nat/payload.h"

enum alg_verdict {
    ALG_PASS,    /* the message goes on as it is */
    ALG_REWRITE, /* the edited records go on */
    ALG_REFUSE,  /* the edited records are a reply, for the sender */
    ALG_DROP,
};

/* What is known of the exchange that a reply belongs to. Zeroed, it knows nothing. */
struct alg_exchange {
    bool transfer;
    bool left_alone;      /* the query was seen, and its question went on as it was */
    struct name question; /* if it was mapped: as the client wrote it, capitals included */
};

/* Each edits a message that came from `realm`, and may make bindings or restart their timers. */
enum alg_verdict alg_query(struct bindings *bindings, enum realm realm, struct payload *query);
enum alg_verdict alg_reply(struct bindings *bindings, enum realm realm, const struct alg_exchange *exchange,
                           struct payload *reply);
