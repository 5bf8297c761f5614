/*
 * PAN-OS DNS proxy rules and static entries. XML and set commands describe one tree, so both are turned into a path of
 * words and a value: network dns-proxy P domain-servers R primary = 10.0.0.53.
 */
#include <expat.h>
#include <stdio.h>
#include <strings.h>

#include "analysis/site/rules.h"
#include "base/shell.h"
#include "config/import/claims.h"

/* The settings that are read lie a dozen words deep, and their values are names and addresses. */
enum { MAX_PATH = 32, MAX_VALUE = 1024 };

struct path {
    const char *words[MAX_PATH];
    size_t count;
};

/* One value under a proxy. `proxy` and `entry` are numbers in `keys`. */
struct item {
    enum item_kind { ITEM_PATTERN, ITEM_SERVER, ITEM_DEFAULT, ITEM_HOST, ITEM_HOST_ADDRESS } kind;
    uint32_t proxy, entry;
    const char *value;
    struct origin origin;
};

/* What is known of a proxy, a rule, a static entry or an address object. */
struct entry {
    const char *address;
    struct servers *servers;
    bool disabled, unresolved;
};

struct panos {
    struct import *import;
    struct interner keys;
    VECTOR(struct entry) entries; /* for each of `keys` */
    VECTOR(struct item) items;
    bool has_proxy;
};

static uint32_t entry_of(struct panos *panos, const char *const *words, size_t count)
{
    char key[MAX_VALUE];
    size_t size = 0;

    for (size_t i = 0; i < count; i++) {
        size_t length = MIN_OF(strlen(words[i]) + 1, sizeof key - size);

        memcpy(key + size, words[i], length);
        size += length;
    }

    uint32_t id = interner_add(&panos->keys, key, size);
    if (id == panos->entries.count)
        VECTOR_ADD(&panos->entries);
    return id;
}

static bool item_kind_of(enum item_kind *out, const char *const *below, size_t count)
{
    bool is_rule = count == 3 && text_is_among(below[0], "domain-servers");
    bool is_static = count == 3 && text_is_among(below[0], "static-entries");
    const char *leaf = below[count - 1];

    if (is_rule && text_is_among(leaf, "domain-name"))
        *out = ITEM_PATTERN;
    else if (text_is_among(leaf, "primary secondary") &&
             (is_rule || (count == 2 && text_is_among(below[0], "default"))))
        *out = is_rule ? ITEM_SERVER : ITEM_DEFAULT;
    else if (is_static && text_is_among(leaf, "domain address"))
        *out = text_is_among(leaf, "domain") ? ITEM_HOST : ITEM_HOST_ADDRESS;
    else
        return false;
    return true;
}

/* `below` is the number of the first word after the proxy's name. */
static void take_proxy_value(struct panos *panos, const struct path *path, size_t below, const char *value,
                             struct origin origin)
{
    struct item item = {.proxy = entry_of(panos, path->words, below), .origin = origin};
    const char *section = path->words[below], *leaf = path->words[path->count - 1];

    panos->has_proxy = true;
    if (text_is_among(section, "enabled") && text_is_among(value, "no")) {
        panos->entries.at[item.proxy].disabled = true;
        import_note(panos->import, origin, "the DNS proxy %.100s is not enabled", path->words[below - 1]);
    } else if (item_kind_of(&item.kind, path->words + below, path->count - below)) {
        item.entry = entry_of(panos, path->words, path->count - 1);
        item.value = arena_strdup(&panos->import->arena, value);
        *VECTOR_ADD(&panos->items) = item;
    } else if (text_is_among(section, "domain-servers static-entries") && !text_is_among(leaf, "cacheable")) {
        import_warn(panos->import, origin, "\"%.60s\" in %s is not understood", leaf, section);
    }
}

static void take_value(struct panos *panos, const struct path *path, const char *value, struct origin origin)
{
    for (size_t i = 0; i + 2 < path->count; i++) {
        if (text_is_among(path->words[i], "dns-proxy")) {
            take_proxy_value(panos, path, i + 2, value, origin);
            return;
        }
    }
    if (path->count >= 3 && text_is_among(path->words[path->count - 1], "ip-netmask")) {
        uint32_t object = entry_of(panos, &path->words[path->count - 2], 1);

        panos->entries.at[object].address =
            arena_printf(&panos->import->arena, "%.*s", (int)strcspn(value, "/"), value);
    }
}

/* A server is an address, or the name of an address object. */
static const char *resolve(struct panos *panos, const char *value)
{
    uint32_t object = entry_of(panos, &value, 1);

    return panos->entries.at[object].address ? panos->entries.at[object].address : value;
}

static void gather_addresses(struct panos *panos)
{
    VECTOR_EACH (item, &panos->items) {
        if (item->kind == ITEM_PATTERN || item->kind == ITEM_HOST || panos->entries.at[item->proxy].disabled)
            continue;

        const char *address = resolve(panos, item->value);
        struct entry *entry = &panos->entries.at[item->entry];

        if (!entry->servers)
            entry->servers = arena_alloc(&panos->import->arena, 1, sizeof *entry->servers);
        if (item->kind == ITEM_HOST_ADDRESS)
            entry->address = address;
        else if (!import_server(panos->import, item->kind == ITEM_DEFAULT ? &panos->import->upstream : entry->servers,
                                address, item->origin))
            entry->unresolved = true;
    }
}

/* The labels after a pattern's last star: the zone that its names are in, as far as it says. */
static struct name zone_of_pattern(struct name labels)
{
    struct name zone = labels;

    for (; labels.size; labels = name_parent(labels))
        if (pattern_starts_with_star(labels))
            zone = name_parent(labels);
    return zone;
}

static unsigned judge_rule(struct import *import, const struct rule *rule, struct name zone)
{
    struct address doubted;
    enum server_verdict verdict = import_judge_servers(import, zone, rule->servers, rule->server_count, &doubted);

    /* A rule that names no zone, such as "*", is a default upstream: even the site's own server passes names on. */
    if (!zone.size || !rule->server_count)
        return verdict == SERVERS_PUBLIC && strcmp(rule->pattern, "*") != 0 ? RULE_PUBLIC : 0;
    if (verdict == SERVERS_UNKNOWN)
        import_warn(import, rule->origin,
                    "%.300s goes to the public address %s; if that server is the site's, add --local %s", rule->pattern,
                    address_text(&doubted).text, shell_name(&import->arena, name_text(zone).text));
    return verdict == SERVERS_OWN ? RULE_LOCAL : verdict == SERVERS_PUBLIC ? RULE_PUBLIC : 0;
}

static bool add_rule(struct panos *panos, const struct item *item, struct error *error)
{
    const struct entry *entry = &panos->entries.at[item->entry];
    struct rule rule = {.pattern = item->value, .origin = item->origin};
    struct name_buffer buffer;
    struct pattern pattern;

    if (!pattern_parse(&pattern, &buffer, rule.pattern, error))
        return false;
    if (entry->servers) {
        rule.servers = entry->servers->at;
        rule.server_count = entry->servers->count;
    } else {
        import_warn(panos->import, item->origin, "the rule for %.300s has no server", rule.pattern);
    }
    if (!entry->unresolved)
        rule.settings = judge_rule(panos->import, &rule, zone_of_pattern(pattern.labels));
    return site_add_rule(panos->import->site, &rule, error);
}

static bool is_live(const struct panos *panos, const struct item *item, enum item_kind kind)
{
    return item->kind == kind && !panos->entries.at[item->proxy].disabled;
}

static bool add_rules(struct panos *panos, struct error *error)
{
    bool has_set = false;

    VECTOR_EACH (item, &panos->items) {
        if (!is_live(panos, item, ITEM_PATTERN))
            continue;
        if ((!has_set && !site_add_rule_set(panos->import->site, error)) || !add_rule(panos, item, error))
            return origin_blame(item->origin, error);
        has_set = true;
    }
    return true;
}

/* Static entries come before rules. Where a rule calls one public, a later rule set says otherwise. */
static bool add_hosts(struct panos *panos, struct error *error)
{
    struct site *site = panos->import->site;
    bool has_set = false;

    VECTOR_EACH (item, &panos->items) {
        struct ruling ruling;
        struct name name;

        if (!is_live(panos, item, ITEM_HOST) || !import_name(panos->import, &name, item->value, item->origin))
            continue;
        import_host(panos->import, name, panos->entries.at[item->entry].address, item->origin);
        site_match(site, name, &ruling);
        if (!(ruling.settings.settings & RULE_PUBLIC) || is_sinkhole(panos->entries.at[item->entry].address))
            continue;

        struct rule rule = {arena_printf(&panos->import->arena, "%s.", name_text(name).text), item->origin,
                            .settings = RULE_LOCAL};
        if ((!has_set && !site_add_rule_set(site, error)) || !site_add_rule(site, &rule, error))
            return origin_blame(item->origin, error);
        has_set = true;
    }
    return true;
}

static bool finish(struct panos *panos, const struct text *text, struct error *error)
{
    if (!panos->has_proxy)
        return error_usage(error, "%s: it holds no PAN-OS DNS proxy (network dns-proxy)", text->path);
    gather_addresses(panos);
    return add_rules(panos, error) && add_hosts(panos, error);
}

static void panos_free(struct panos *panos)
{
    interner_free(&panos->keys);
    VECTOR_FREE(&panos->entries);
    VECTOR_FREE(&panos->items);
}

/* How many words of a command lead to a key; after them come a key and a value, any number of times. 0 for none. */
static size_t head_length(const struct path *path)
{
    for (size_t i = 0; i < path->count; i++) {
        if (text_is_among(path->words[i], "ip-netmask"))
            return i;
        if (i + 2 < path->count && text_is_among(path->words[i], "dns-proxy")) {
            const char *section = path->words[i + 2];

            return i + (text_is_among(section, "domain-servers static-entries") ? 4
                        : text_is_among(section, "default")                     ? 3
                                                                                : 2);
        }
    }
    return 0;
}

static void read_command(struct panos *panos, char *rest, struct origin origin)
{
    struct path path = {0};
    size_t head = 0;
    bool in_list = false;

    for (char *word; (word = text_word(&rest, TEXT_SPACES));) {
        if (!head || path.count <= head) {
            if (path.count == MAX_PATH)
                return;
            path.words[path.count++] = word;
            head = head_length(&path);
            continue;
        }
        in_list = (in_list || *word == '[') && !strchr(word, ']');
        word += *word == '[';
        word[strcspn(word, "]")] = '\0';
        if (*word)
            take_value(panos, &path, word, origin);
        if (!in_list)
            path.count = head;
    }
}

bool import_panos_commands(struct import *import, struct text *text, struct error *error)
{
    struct panos panos = {.import = import};

    for (char *line; (line = text_line(text));) {
        const char *verb = text_word(&line, TEXT_SPACES);

        if (text_is_among(verb, "set"))
            read_command(&panos, line, text_origin(text));
        else if (text_is_among(verb, "delete edit rename move") && line && strcasestr(line, "dns-proxy"))
            import_warn(import, text_origin(text), "only set commands are read, so this one has no effect");
    }

    bool ok = finish(&panos, text, error);
    panos_free(&panos);
    return ok;
}

struct xml {
    struct panos panos;
    XML_Parser parser;
    const struct text *text;
    struct path path;
    size_t depth; /* of the open elements; `path` has a word for each but <member>, up to its limit */
    char words[MAX_PATH][MAX_VALUE / 8];
    char value[MAX_VALUE];
    size_t length;
    bool has_doctype;
};

static void start_element(void *context, const char *name, const char **attributes)
{
    struct xml *xml = context;

    xml->length = 0;
    if (!strcasecmp(name, "member") || xml->depth++ >= MAX_PATH)
        return;
    for (; !strcasecmp(name, "entry") && *attributes; attributes += 2)
        if (!strcasecmp(attributes[0], "name"))
            name = attributes[1];
    snprintf(xml->words[xml->path.count], sizeof *xml->words, "%s", name);
    xml->path.words[xml->path.count] = xml->words[xml->path.count];
    xml->path.count++;
}

static void add_characters(void *context, const char *characters, int count)
{
    struct xml *xml = context;
    size_t length = MIN_OF((size_t)count, sizeof xml->value - 1 - xml->length);

    memcpy(xml->value + xml->length, characters, length);
    xml->length += length;
}

static struct origin xml_origin(const struct xml *xml)
{
    return (struct origin){xml->text->path, xml->text->line + (unsigned)XML_GetCurrentLineNumber(xml->parser)};
}

static void end_element(void *context, const char *name)
{
    struct xml *xml = context;

    xml->value[xml->length] = '\0';
    xml->length = 0;

    const char *value = text_trim(xml->value);
    if (*value && xml->depth <= MAX_PATH)
        take_value(&xml->panos, &xml->path, value, xml_origin(xml));
    if (strcasecmp(name, "member") != 0 && xml->depth-- <= MAX_PATH)
        xml->path.count--;
}

/* PAN-OS writes none, and entities can expand without end. */
static void refuse_doctype(void *context, const char *name, const char *system, const char *public, int has_subset)
{
    struct xml *xml = context;

    (void)name, (void)system, (void)public, (void)has_subset;
    xml->has_doctype = true;
    XML_StopParser(xml->parser, XML_FALSE);
}

bool import_panos_xml(struct import *import, struct text *text, struct error *error)
{
    const char *start = text->data + strcspn(text->data, "<");
    /* The reader has decoded the text, whatever the declaration still says. */
    struct xml xml = {.panos.import = import, .parser = memory_check(XML_ParserCreate("UTF-8")), .text = text};

    for (const char *at = text->data; at < start; at++)
        text->line += *at == '\n';
    XML_SetUserData(xml.parser, &xml);
    XML_SetElementHandler(xml.parser, start_element, end_element);
    XML_SetCharacterDataHandler(xml.parser, add_characters);
    XML_SetStartDoctypeDeclHandler(xml.parser, refuse_doctype);

    bool ok = XML_Parse(xml.parser, start, (int)strlen(start), XML_TRUE) == XML_STATUS_OK;
    if (!ok)
        error_usage(error, "%s:%u: not PAN-OS XML in UTF-8 or its declared encoding: %s", text->path,
                    xml_origin(&xml).line,
                    xml.has_doctype ? "it has a DOCTYPE" : XML_ErrorString(XML_GetErrorCode(xml.parser)));
    ok = ok && finish(&xml.panos, text, error);
    XML_ParserFree(xml.parser);
    panos_free(&xml.panos);
    return ok;
}
