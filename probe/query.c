#include "probe/query.h"

#include <ldns/ldns.h>

#include "base/memory.h"
#include "base/random.h"
#include "decode/message.h"

/* The size that crosses the Internet without fragments. */
enum { UDP_PAYLOAD = 1232 };

enum { RANDOM_LABEL = 16, RANDOM_LABEL_LEAST = 8, FIRST_META_TYPE = 128 };

size_t query_write(uint8_t out[static QUERY_MAX_SIZE], const struct query *query, uint16_t id)
{
    static const uint8_t option[] = {PROBE_OPTION >> 8, PROBE_OPTION & 0xff, 0, 0};
    struct name_buffer rooted = {0};
    uint8_t *wire;
    size_t size;

    name_store(&rooted, query->name);
    rooted.wire[rooted.size] = 0;

    ldns_rdf *name = memory_check(ldns_dname_new_frm_data(rooted.size + 1, rooted.wire));
    ldns_pkt *packet = memory_check(ldns_pkt_query_new(name, query->type, LDNS_RR_CLASS_IN, LDNS_RD));

    ldns_pkt_set_id(packet, id);
    ldns_pkt_set_edns_udp_size(packet, UDP_PAYLOAD);
    ldns_pkt_set_edns_do(packet, true);
    ldns_pkt_set_edns_data(packet, memory_check(ldns_rdf_new_frm_data(LDNS_RDF_TYPE_UNKNOWN, sizeof option, option)));
    if (ldns_pkt2wire(&wire, packet, &size) != LDNS_STATUS_OK)
        memory_exhausted();
    memcpy(out, wire, size);
    free(wire);
    ldns_pkt_free(packet);
    return size;
}

bool query_random_name(struct name *out, struct name parent, struct arena *arena)
{
    if (parent.size + 1 + RANDOM_LABEL_LEAST > NAME_MAX_SIZE)
        return false;

    size_t length = MIN_OF(RANDOM_LABEL, NAME_MAX_SIZE - 1 - parent.size);
    uint8_t label[1 + RANDOM_LABEL] = {(uint8_t)length};
    struct name_buffer joined;

    for (size_t i = 1; i <= length; i++)
        label[i] = (uint8_t)('a' + random_u64() % 26);
    name_join(&joined, (struct name){label, 1 + length}, parent);
    *out = name_copy(arena, name_of(&joined));
    return true;
}

bool query_type_parse(uint16_t *out, const char *text, struct error *error)
{
    bool numeric = !strncasecmp(text, "TYPE", 4);
    char *end = NULL;
    /* ldns would read "TYPE1x" as 1, and let a large number wrap. */
    unsigned long type = numeric ? strtoul(text + 4, &end, 10) : (unsigned long)ldns_get_rr_type_by_name(text);

    if (!type || type > UINT16_MAX || (numeric && *end))
        return error_usage(error, "\"%.100s\" is no record type; try A, AAAA, MX or TXT", text);
    if (type == TYPE_OPT || (type >= FIRST_META_TYPE && type <= TYPE_ANY))
        return error_usage(error, "no zone holds records of type %.100s; try A, AAAA, MX or TXT", text);
    *out = (uint16_t)type;
    return true;
}

struct type_text query_type_text(uint16_t type)
{
    struct type_text out;
    char *text = memory_check(ldns_rr_type2str(type));

    snprintf(out.text, sizeof out.text, "%s", text);
    free(text);
    return out;
}
