/*
 * unbound.conf is a stream of keywords and values in which line ends mean nothing. Unbound answers from its local zones
 * first, and sends what they let through by its stub, forward and auth zones.
 */
#include <ctype.h>
#include <strings.h>

#include "config/import/claims.h"

#define ZONE_CLAUSES "forward-zone stub-zone auth-zone rpz"
#define OTHER_CLAUSES "server view remote-control dnstap dnscrypt cachedb ipset python dynlib"
#define KEYWORDS                                                                                                       \
    "include include-toplevel directory local-zone local-data local-data-ptr name zonefile forward-addr stub-addr "    \
    "forward-host stub-host forward-first stub-first fallback-enabled for-downstream for-upstream"

/* A clause of ZONE_CLAUSES. */
struct zone_clause {
    const char *kind, *name, *zonefile;
    struct origin origin;
    struct servers servers;
    bool falls_back, not_downstream, not_upstream;
};

struct local_zone {
    struct claim claim;
    bool uses_data;   /* its local-data is answered, for every type */
    bool has_address; /* of its own, other than a sinkhole */
};

struct local_data {
    struct name name;
    const char *value;
    struct origin origin;
};

struct unbound {
    struct import *import;
    struct zone_clause clause;
    struct interner zone_names;
    VECTOR(struct local_zone) zones; /* for each of `zone_names` */
    VECTOR(struct local_data) data;
    char keyword[32]; /* of KEYWORDS, while it waits for values; else empty */
    const char *first_value;
    struct origin origin;
};

static void end_auth_zone(struct import *import, const struct zone_clause *clause, struct claim claim)
{
    claim.kind = CLAIM_PASSED;
    if (clause->not_downstream && clause->not_upstream)
        claim.reason = "an auth-zone that is used neither upstream nor downstream";
    else if (clause->falls_back)
        claim.reason = "an auth-zone that falls back to the public DNS";
    else
        claim.kind = CLAIM_SERVED;
    import_claim(import, claim, NULL);
    if (claim.kind == CLAIM_SERVED && clause->zonefile && claim.name.size)
        import_delegations(import, claim.name, clause->zonefile, claim.origin);
}

static void end_clause(struct unbound *unbound)
{
    const struct zone_clause *clause = &unbound->clause;
    struct claim claim = {.kind = clause->falls_back ? CLAIM_PASSED : CLAIM_FORWARDED,
                          .reason = "falls back to the public DNS (forward-first or stub-first)",
                          .origin = clause->origin};

    if (clause->kind && !clause->name) {
        import_warn(unbound->import, clause->origin, "this %s has no name", clause->kind);
    } else if (clause->kind && import_name(unbound->import, &claim.name, clause->name, clause->origin)) {
        if (text_is_among(clause->kind, "rpz"))
            import_note(unbound->import, claim.origin, "%s: a response policy zone", name_text(claim.name).text);
        else if (text_is_among(clause->kind, "auth-zone"))
            end_auth_zone(unbound->import, clause, claim);
        else
            import_claim(unbound->import, claim, &clause->servers);
    }
    unbound->clause = (struct zone_clause){0};
}

static bool classify_local_zone(struct local_zone *zone, const char *type)
{
    zone->uses_data = text_is_among(type, "static deny refuse redirect inform_deny inform_redirect transparent inform");
    if (text_is_among(type, "static redirect inform_redirect"))
        zone->claim.kind = CLAIM_EMPTY;
    else if (text_is_among(type, "deny refuse inform_deny always_refuse always_nxdomain always_nodata always_deny"))
        zone->claim.kind = CLAIM_REFUSED;
    else if (text_is_among(type, "always_null"))
        zone->claim.kind = CLAIM_SINKHOLE;
    else if (text_is_among(type, "nodefault"))
        zone->claim.reason = "nodefault takes a built-in zone away";
    else if (text_is_among(type, "transparent inform typetransparent always_transparent noview block_a block_aaaa "
                                 "block_a_wdata block_aaaa_wdata"))
        zone->claim.reason = "a transparent zone lets other names through";
    else
        return false;
    zone->uses_data |= text_is_among(type, "nodefault");
    return true;
}

static void add_local_zone(struct unbound *unbound, const char *name, const char *type)
{
    struct local_zone zone = {.claim = {.kind = CLAIM_PASSED, .early = true, .origin = unbound->origin}};

    if (!import_name(unbound->import, &zone.claim.name, name, unbound->origin))
        return;
    if (!classify_local_zone(&zone, type)) {
        import_warn(unbound->import, unbound->origin, "the local-zone type \"%.40s\" is not understood", type);
        return;
    }

    /* Views can give one zone several types. It is local if it is so for any client. */
    uint32_t id = interner_add_name(&unbound->zone_names, zone.claim.name);
    if (id == unbound->zones.count)
        *VECTOR_ADD(&unbound->zones) = zone;
    else if (zone.claim.kind < unbound->zones.at[id].claim.kind)
        unbound->zones.at[id] = zone;
}

static void add_local_data(struct unbound *unbound, char *record)
{
    struct local_data data = {.origin = unbound->origin};
    const char *owner = text_word(&record, TEXT_SPACES), *last = NULL;
    struct prefix prefix;
    struct name_buffer reverse;
    struct error ignored;

    for (const char *word; (word = text_word(&record, TEXT_SPACES));)
        last = word;
    data.value = last ? arena_strdup(&unbound->import->arena, last) : NULL;
    if (owner && !strcasecmp(unbound->keyword, "local-data-ptr") && prefix_parse(&prefix, owner, &ignored))
        data.name = name_copy(&unbound->import->arena, prefix_reverse_name(&reverse, &prefix));
    else if (!import_name(unbound->import, &data.name, owner ? owner : "", data.origin))
        return;
    *VECTOR_ADD(&unbound->data) = data;
}

static struct local_zone *zone_of(struct unbound *unbound, struct name name)
{
    for (;; name = name_parent(name)) {
        uint32_t id = interner_find_name(&unbound->zone_names, name);

        if (id < unbound->zones.count)
            return &unbound->zones.at[id];
        if (!name.size)
            return NULL;
    }
}

static void claim_local_zones(struct unbound *unbound)
{
    VECTOR_EACH (data, &unbound->data) {
        struct local_zone *zone = zone_of(unbound, data->name);

        if (zone && !is_sinkhole(data->value))
            zone->has_address = true;
    }
    VECTOR_EACH (data, &unbound->data) {
        struct local_zone *zone = zone_of(unbound, data->name);

        if (zone && zone->claim.kind != CLAIM_PASSED && is_sinkhole(data->value)) {
            /* The usual blocklist entry: a redirect zone whose only data leads nowhere. */
            if (!zone->has_address && name_equal(data->name, zone->claim.name))
                zone->claim.kind = CLAIM_SINKHOLE;
        } else if (!zone || zone->uses_data) {
            import_host(unbound->import, data->name, data->value, data->origin);
        }
    }
    VECTOR_EACH (zone, &unbound->zones)
        import_claim(unbound->import, zone->claim, NULL);
}

static void set_in_clause(struct unbound *unbound, const char *keyword, const char *value)
{
    struct zone_clause *clause = &unbound->clause;
    bool is_yes = text_is_among(value, "yes");

    if (text_is_among(keyword, "name")) {
        clause->name = arena_strdup(&unbound->import->arena, value);
        clause->origin = unbound->origin;
    } else if (text_is_among(keyword, "zonefile")) {
        clause->zonefile = arena_strdup(&unbound->import->arena, value);
    } else if (text_is_among(keyword, "forward-addr stub-addr forward-host stub-host")) {
        import_server(unbound->import, &clause->servers, value, unbound->origin);
    } else if (text_is_among(keyword, "forward-first stub-first fallback-enabled")) {
        clause->falls_back = is_yes;
    } else if (text_is_among(keyword, "for-downstream")) {
        clause->not_downstream = !is_yes;
    } else if (text_is_among(keyword, "for-upstream")) {
        clause->not_upstream = !is_yes;
    }
}

static bool read_words(void *context, struct text *text, struct error *error);

static bool take_value(struct unbound *unbound, char *value, struct error *error)
{
    struct import *import = unbound->import;

    if (text_is_among(unbound->keyword, "include include-toplevel")) {
        if (text_is_among(unbound->keyword, "include-toplevel"))
            end_clause(unbound);
        *unbound->keyword = '\0';
        return includes_follow(&import->includes, value, unbound->origin, read_words, unbound, error);
    }
    if (text_is_among(unbound->keyword, "local-zone") && !unbound->first_value) {
        unbound->first_value = arena_strdup(&import->arena, value);
        return true;
    }
    if (unbound->first_value)
        add_local_zone(unbound, unbound->first_value, value);
    else if (text_is_among(unbound->keyword, "local-data local-data-ptr"))
        add_local_data(unbound, value);
    else if (text_is_among(unbound->keyword, "directory"))
        import->includes.folder = arena_strdup(&import->arena, value);
    else if (unbound->clause.kind)
        set_in_clause(unbound, unbound->keyword, value);
    *unbound->keyword = '\0';
    unbound->first_value = NULL;
    return true;
}

static void drop_unfinished(struct unbound *unbound)
{
    if (*unbound->keyword)
        import_warn(unbound->import, unbound->origin, "%s: lacks a value", unbound->keyword);
    *unbound->keyword = '\0';
    unbound->first_value = NULL;
}

static void take_keyword(struct unbound *unbound, const char *keyword, struct origin origin)
{
    drop_unfinished(unbound);
    unbound->origin = origin;
    if (text_is_among(keyword, KEYWORDS)) {
        memcpy(unbound->keyword, keyword, strlen(keyword) + 1);
    } else if (text_is_among(keyword, ZONE_CLAUSES " " OTHER_CLAUSES)) {
        end_clause(unbound);
        if (text_is_among(keyword, ZONE_CLAUSES))
            unbound->clause = (struct zone_clause){arena_strdup(&unbound->import->arena, keyword), .origin = origin};
    } else if (strcasestr(keyword, "zone") && strncasecmp(keyword, "zonemd", 6) != 0 &&
               !strcasestr(keyword, "lan-zones")) {
        import_warn(unbound->import, origin, "%.40s: is not understood, and may change which names are local", keyword);
    }
}

/* The length of the keyword at `at`, without its colon; 0 for a value, such as fd00::1 or https://example. */
static size_t keyword_length(const char *at)
{
    size_t length = 0;

    while (isalnum((uint8_t)at[length]) || at[length] == '-')
        length++;
    if (at[length] != ':' || at[length + 1] == '/' || strspn(at, "0123456789abcdefABCDEF") == length)
        return 0;
    return length;
}

static bool read_words(void *context, struct text *text, struct error *error)
{
    struct unbound *unbound = context;

    for (char *rest; (rest = text_line(text));) {
        while (rest && *(rest += strspn(rest, TEXT_SPACES)) && *rest != '#') {
            size_t length = keyword_length(rest);

            if (length) {
                rest[length] = '\0';
                take_keyword(unbound, rest, text_origin(text));
                rest += length + 1;
                continue;
            }

            char *value = text_word(&rest, TEXT_SPACES);
            if (*unbound->keyword && !take_value(unbound, value, error))
                return false;
        }
    }
    return true;
}

bool import_unbound(struct import *import, struct text *text, struct error *error)
{
    struct unbound unbound = {.import = import};
    bool ok = read_words(&unbound, text, error);

    if (ok) {
        drop_unfinished(&unbound);
        claim_local_zones(&unbound);
        end_clause(&unbound);
    }
    interner_free(&unbound.zone_names);
    VECTOR_FREE(&unbound.zones);
    VECTOR_FREE(&unbound.data);
    return ok;
}
