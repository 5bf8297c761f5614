#include "storage/rows/encode.h"

#include <endian.h>

static struct cell name_cell(struct encoder *encoder, uint32_t name)
{
    size_t size = name_format(encoder->name, facts_name(encoder->facts, name));

    return (struct cell){.kind = CELL_TEXT, .size = (uint32_t)size, .data = encoder->name};
}

static struct cell address_cell(struct encoder *encoder, const struct address *address)
{
    address_format(&encoder->address, address);
    return cell_text(encoder->address.text);
}

static struct cell text_cell(const struct encoder *encoder, uint32_t text)
{
    return cell_text(facts_text(encoder->facts, text));
}

static struct cell time_cell(int64_t time)
{
    return cell_number(MIN_OF(MAX_OF(time, 0), LAST_TIME));
}

static struct cell count_cell(uint64_t count)
{
    return cell_unsigned(MIN_OF(count, INT64_MAX));
}

static struct cell hashes_cell(struct encoder *encoder, const struct sketch *sketch)
{
    const uint64_t *members = sketch_members(sketch);

    for (size_t i = 0; i < sketch->count; i++)
        encoder->hashes[i] = htole32(sketch_member_hash(members[i]));
    return cell_bytes(encoder->hashes, sketch->count * sizeof *encoder->hashes);
}

struct cell *encode_seen(struct cell *row, const struct seen *seen)
{
    *row++ = count_cell(seen->count);
    *row++ = time_cell(MIN_OF(seen->first, seen->last));
    *row++ = time_cell(seen->last);
    return row;
}

struct seen counter_seen(const struct counter_fact *counter)
{
    return counter->seen.last ? counter->seen : (struct seen){counter->seen.count, counter->minute, counter->minute};
}

void encode_chain(struct encoder *encoder, const struct chain_fact *chain, struct cell *row)
{
    *row++ = name_cell(encoder, chain->name);
    *row++ = cell_number(encoder->shape_ids[chain->shape]);
    row = encode_seen(row, &chain->lookups);
    *row++ = cell_bytes(&chain->answer, address_is_none(&chain->answer) ? 0 : sizeof chain->answer);
    *row++ = count_cell(chain->queries);
    *row++ = count_cell(chain->wasted_queries);
    *row++ = count_cell(chain->wasted_time);
    *row = hashes_cell(encoder, &chain->clients);
}

void encode_client(struct encoder *encoder, size_t i, struct cell *row)
{
    const struct client_fact *client = &encoder->facts->clients.at[i];

    *row++ = address_cell(encoder, &client->address);
    row = encode_seen(row, &client->lookups);
    *row++ = count_cell(client->queries);
    *row = cell_number(client->hours);
}

void encode_profile(struct encoder *encoder, size_t i, struct cell *row)
{
    const struct profile_fact *profile = &encoder->facts->profiles.at[i];

    *row++ = address_cell(encoder, &profile->address);
    *row++ = text_cell(encoder, profile->search);
    row = encode_seen(row, &profile->lookups);
    *row++ = cell_number(MIN_OF(profile->ndots, MAX_NDOTS));
    *row++ = cell_number(profile->short_order);
    *row = cell_number(profile->long_order);
}

void encode_upstream(struct encoder *encoder, size_t i, struct cell *row)
{
    const struct upstream_fact *upstream = &encoder->facts->upstream.at[i];

    *row++ = name_cell(encoder, upstream->name);
    *row++ = address_cell(encoder, &upstream->server);
    *row++ = cell_number(upstream->result);
    *row++ = cell_number(upstream->group);
    *row++ = cell_number(upstream->zone_labels);
    *row++ = cell_number(upstream->forwarded);
    encode_seen(row, &upstream->seen);
}

void encode_counter(struct encoder *encoder, size_t i, struct cell *row)
{
    const struct counter_fact *counter = &encoder->facts->counters.at[i];
    struct seen seen = counter_seen(counter);

    *row++ = time_cell(counter->minute);
    *row++ = text_cell(encoder, counter->counter);
    encode_seen(row, &seen);
}

void encode_probe(struct encoder *encoder, size_t i, struct cell *row)
{
    const struct probe_fact *probe = &encoder->facts->probes.at[i];

    *row++ = name_cell(encoder, probe->name);
    *row++ = cell_number(probe->subject);
    *row++ = time_cell(probe->first);
    *row++ = time_cell(MAX_OF(probe->first, probe->last));
    *row++ = cell_number(probe->state);
    *row = text_cell(encoder, probe->detail);
}

void encode_alg(struct encoder *encoder, size_t i, struct cell *row)
{
    const struct alg_fact *alg = &encoder->facts->algs.at[i];

    *row++ = name_cell(encoder, alg->name);
    *row++ = text_cell(encoder, alg->fault);
    *row++ = text_cell(encoder, alg->inside);
    *row++ = text_cell(encoder, alg->outside);
    encode_seen(row, &alg->seen);
}
