/* dnsmasq.conf: one option a line. */
#include <strings.h>

#include "config/import/claims.h"

/* conf-dir names a few file endings to read or to pass over. */
enum { MAX_ENDINGS = 16 };

struct option {
    struct import *import;
    const char *key;
    char *value;
    struct origin origin;
};

static bool read_lines(void *context, struct text *text, struct error *error);

/* One domain of /a/b/: d and .d take in the subdomains, *.d is only those, and # is every name. */
static bool read_domain(const struct option *option, const char *domain, struct claim *claim)
{
    claim->reach = strncmp(domain, "*.", 2) ? REACH_TREE : REACH_BELOW;
    claim->name = (struct name){0};
    if (!*domain) {
        import_note(option->import, option->origin,
                    "names without a dot have a server of their own; the traffic shows where they go");
        return false;
    }
    if (!strcmp(domain, "#") || !strcmp(domain, "*") || !strcmp(domain, "."))
        return true;
    if (*domain == '*' && claim->reach == REACH_TREE) {
        import_warn(option->import, option->origin, "\"%.100s\" matches parts of labels; it is taken as %.100s", domain,
                    domain + 1);
        domain++;
    }
    domain += claim->reach == REACH_BELOW ? 2 : *domain == '.';
    return import_name(option->import, &claim->name, domain, option->origin);
}

static void classify(const struct option *option, const char *target, struct claim *claim, struct servers *servers)
{
    bool is_address = !strcasecmp(option->key, "address");

    if (!*target) {
        claim->kind = is_address ? CLAIM_REFUSED : CLAIM_EMPTY;
    } else if (is_address) {
        claim->kind = is_sinkhole(target) ? CLAIM_SINKHOLE : CLAIM_SERVED;
    } else if (!strcmp(target, "#")) {
        claim->kind = CLAIM_PASSED;
        claim->reason = "handed back to the default upstream";
    } else {
        claim->kind = CLAIM_FORWARDED;
        import_server(option->import, servers, target, option->origin);
    }
}

/* server=, local= and address=, each [/DOMAIN/.../]TARGET. */
static void read_routing(const struct option *option)
{
    char *domains = option->value, *slash = *domains == '/' ? strrchr(domains, '/') : NULL;
    struct claim claim = {.origin = option->origin};
    struct servers servers = {0};

    if (slash == domains) {
        import_warn(option->import, option->origin, "the domain lacks its closing /");
        return;
    }
    classify(option, slash ? slash + 1 : domains, &claim, &servers);
    if (!slash) {
        import_claim(option->import, claim, &servers);
        return;
    }
    *slash = '\0';
    for (char *rest = domains + 1; rest;) {
        if (!read_domain(option, strsep(&rest, "/"), &claim))
            continue;
        if (claim.kind == CLAIM_SERVED) {
            import_populate(option->import, claim.name);
            import_note(option->import, claim.origin,
                        "%s: address= answers only for addresses; other types go upstream "
                        "unless local= names it too",
                        name_text(claim.name).text);
        } else {
            import_claim(option->import, claim, &servers);
        }
    }
}

static void claim_network(const struct option *option, const char *network, struct claim claim,
                          const struct servers *servers)
{
    struct name zones[MAX_REVERSE_ZONES];
    struct prefix prefix;
    struct error error;

    if (!prefix_parse(&prefix, network ? network : "", &error)) {
        import_warn(option->import, option->origin, "%s", error.text);
        return;
    }
    for (size_t i = 0, count = import_reverse_zones(option->import, &prefix, zones); i < count; i++) {
        claim.name = zones[i];
        import_claim(option->import, claim, servers);
    }
}

static void read_reverse_server(const struct option *option)
{
    char *rest = option->value;
    const char *network = text_cell(&rest), *target = text_cell(&rest);
    struct claim claim = {.origin = option->origin};
    struct servers servers = {0};

    classify(option, target ? target : "", &claim, &servers);
    claim_network(option, network, claim, &servers);
}

/* domain=NAME[,NETWORK[,local]] and auth-zone=NAME[,...]. */
static void read_own_domain(const struct option *option)
{
    char *rest = option->value;
    const char *name = text_cell(&rest), *network = text_cell(&rest), *flag = text_cell(&rest);
    struct claim claim = {.kind = CLAIM_SERVED, .origin = option->origin};
    bool is_authoritative = !strcasecmp(option->key, "auth-zone");

    if (!name || !strcmp(name, "#") || !import_name(option->import, &claim.name, name, claim.origin))
        return;
    import_populate(option->import, claim.name);
    if (is_authoritative || text_is_among(flag, "local"))
        import_claim(option->import, claim, NULL);
    else
        import_note(option->import, claim.origin,
                    "%s: domain= is the DHCP suffix; it is local only if local= names it too",
                    name_text(claim.name).text);
    if (!is_authoritative && text_is_among(flag, "local"))
        claim_network(option, network, claim, NULL);
}

/* host-record=NAME[,NAME...],ADDRESS[,...]. */
static void read_host_record(const struct option *option)
{
    char *rest = option->value;
    VECTOR(const char *) names = {0};
    const char *cell;
    struct address address;
    struct error ignored;
    struct name name;

    while ((cell = text_cell(&rest)) && !address_parse(&address, cell, &ignored))
        *VECTOR_ADD(&names) = cell;
    VECTOR_EACH (text, &names)
        if (**text && import_name(option->import, &name, *text, option->origin))
            import_host(option->import, name, cell, option->origin);
    VECTOR_FREE(&names);
}

/* dhcp-option=[tag:T,]option:domain-search,SUFFIX... */
static void read_dhcp_option(const struct option *option)
{
    char *rest = option->value;
    const char *cell;

    while ((cell = text_cell(&rest)) && !text_is_among(cell, "119 option:domain-search option6:domain-search"))
        if (strspn(cell, "0123456789") || !strncasecmp(cell, "option", strlen("option")))
            return;
    if (cell)
        import_search(option->import, rest, 0, option->origin);
}

/* An ending after a star is wanted, and then no other is; one without is not. */
static bool is_wanted(const char *path, char *const *endings, size_t count)
{
    const char *base = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    size_t length = strlen(base);
    bool has_wanted = false, wanted = false;

    if (!length || base[length - 1] == '~' || (*base == '#' && base[length - 1] == '#'))
        return false;
    for (size_t i = 0; i < count; i++) {
        bool wants = *endings[i] == '*';
        size_t size = strlen(endings[i] + wants);
        bool matches = size && size <= length && !strcmp(base + length - size, endings[i] + wants);

        if (matches && !wants)
            return false;
        has_wanted |= wants && size;
        wanted |= matches;
    }
    return wanted || !has_wanted;
}

static bool read_folder(const struct option *option, struct error *error)
{
    char *rest = option->value, *endings[MAX_ENDINGS];
    const char *folder = text_cell(&rest);
    char *pattern = memory_printf("%s/*", folder ? folder : "");
    struct includes *includes = &option->import->includes;
    struct found_paths itself = includes_find(includes, folder ? folder : "", option->origin), found = {0};
    size_t count = 0;
    bool ok = true;

    while (count < MAX_ENDINGS && (endings[count] = text_cell(&rest)))
        count++;
    if (itself.list.count && folder && *folder)
        found = includes_find(includes, pattern, option->origin);
    else
        import_warn(option->import, option->origin, "%.300s is left out: no such folder, here or beside %s", pattern,
                    includes->top);
    VECTOR_EACH (path, &found.list)
        if (ok && is_wanted(*path, endings, count))
            ok = includes_read(includes, *path, option->origin, read_lines, option->import, error);
    VECTOR_FREE(&itself.list);
    VECTOR_FREE(&found.list);
    free(pattern);
    return ok;
}

static bool read_option(const struct option *option, struct error *error)
{
    char *rest = option->value;

    if (text_is_among(option->key, "conf-file servers-file") && *rest)
        return includes_follow(&option->import->includes, text_cell(&rest), option->origin, read_lines, option->import,
                               error);
    if (text_is_among(option->key, "conf-dir"))
        return read_folder(option, error);
    if (text_is_among(option->key, "server local address") && *rest)
        read_routing(option);
    else if (text_is_among(option->key, "rev-server"))
        read_reverse_server(option);
    else if (text_is_among(option->key, "domain auth-zone"))
        read_own_domain(option);
    else if (text_is_among(option->key, "host-record"))
        read_host_record(option);
    else if (text_is_among(option->key, "dhcp-option dhcp-option-force"))
        read_dhcp_option(option);
    else if (text_is_among(option->key, "domain-needed"))
        import_note(option->import, option->origin,
                    "domain-needed: addresses of names without a dot are not asked upstream");
    else if (text_is_among(option->key, "bogus-priv"))
        import_note(option->import, option->origin,
                    "bogus-priv: reverse names of private addresses are not asked upstream");
    else if (text_is_among(option->key, "conf-script synth-domain addn-hosts hostsdir"))
        import_warn(option->import, option->origin,
                    "the names that %s adds are not read; give their zone with --local "
                    "unless local= names it",
                    option->key);
    return true;
}

static bool read_lines(void *context, struct text *text, struct error *error)
{
    for (char *line; (line = text_line(text));) {
        char *value = text_cut_comment(line), *key = text_trim(strsep(&value, "="));
        char none[] = "", *quoted = value ? text_trim(value) : none;

        value =
            *quoted == '"' && strchr(quoted + 1, '"') == quoted + strlen(quoted) - 1 ? text_word(&quoted, "") : quoted;
        if (!read_option(&(struct option){context, key, value, text_origin(text)}, error))
            return false;
    }
    return true;
}

bool import_dnsmasq(struct import *import, struct text *text, struct error *error)
{
    return read_lines(import, text, error);
}
