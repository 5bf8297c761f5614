/* named.conf. A zone is local if it is so in any view that resolves for its clients. */
#include <ctype.h>
#include <strings.h>

#include "config/import/claims.h"
#include "config/import/tree.h"

#define STATEMENTS                                                                                                     \
    "acl controls dnssec-policy http key key-store logging managed-keys masters options parental-agents primaries "    \
    "remote-servers server statistics-channels tls trust-anchors trusted-keys view zone include dlz dyndb plugin"

struct bind {
    struct import *import;
    struct tree_builder builder;
    struct statement root;
    const struct statement *options;
    struct interner files, zone_keys;
    VECTOR(unsigned) file_users;            /* for each of `files` */
    VECTOR(const struct statement *) zones; /* for each of `zone_keys` */
};

/* What a zone inherits from its view and from the options. */
struct scope {
    const struct statement *forward, *forwarders, *policy;
};

static bool parse_file(void *context, struct text *text, struct error *error);

static void advance(struct text *text, size_t length)
{
    for (; length; length--)
        text->line += *text->next++ == '\n';
}

/* The length of the white space or comment at `at`, or 0. */
static size_t blank_length(const char *at)
{
    if (*at == '#' || !strncmp(at, "//", 2))
        return strcspn(at, "\n");
    if (strncmp(at, "/*", 2) != 0)
        return isspace((uint8_t)*at) != 0;

    const char *end = strstr(at + 2, "*/");
    return end ? (size_t)(end + 2 - at) : 0;
}

static bool parse_word(struct bind *bind, struct text *text, struct error *error)
{
    const char *at = text->next;
    size_t length = 1;

    if (*at == '"') {
        while (at[length] && at[length] != '"')
            length += at[length] == '\\' && at[length + 1] ? 2 : 1;
        if (!at[length])
            return error_usage(error, "%s:%u: this quote is never closed", text->path, text->line);
        tree_add_word(&bind->builder, at + 1, length++ - 1, text_origin(text));
    } else if (!strncmp(at, "/*", 2)) {
        return error_usage(error, "%s:%u: this comment is never closed", text->path, text->line);
    } else {
        while (at[length] && !strchr("{};\"", at[length]) && strncmp(at + length, "/*", 2) != 0 &&
               !blank_length(at + length))
            length++;
        tree_add_word(&bind->builder, at, length, text_origin(text));
    }
    advance(text, length);
    return true;
}

static bool end_statement(struct bind *bind, struct error *error)
{
    const struct statement *ended = bind->builder.current;

    bind->builder.current = NULL;
    if (statement_is(ended, "directory") && statement_is(bind->builder.open[bind->builder.depth], "options"))
        bind->import->includes.folder = statement_word(ended, 1);
    return !ended || !statement_is(ended, "include") ||
           includes_follow(&bind->import->includes, statement_word(ended, 1), ended->origin, parse_file, bind, error);
}

static bool parse_file(void *context, struct text *text, struct error *error)
{
    struct bind *bind = context;
    size_t floor = bind->builder.depth;
    bool ok = true;

    for (text->line = 1; ok && *text->next;) {
        size_t blank = blank_length(text->next);
        char mark = *text->next;

        if (blank) {
            advance(text, blank);
        } else if (!strchr("{};", mark)) {
            ok = parse_word(bind, text, error);
        } else {
            advance(text, 1);
            ok = mark == ';'   ? end_statement(bind, error)
                 : mark == '{' ? tree_open_block(&bind->builder, text_origin(text), error)
                               : tree_close_block(&bind->builder, floor, text_origin(text), error);
        }
    }
    return ok && tree_end_file(&bind->builder, floor, error) && end_statement(bind, error);
}

static const struct statement *inherited(const struct bind *bind, const struct statement *view, const char *keyword)
{
    const struct statement *own = statement_child(view, keyword);

    return own ? own : statement_child(bind->options, keyword);
}

static struct servers read_servers(struct import *import, const struct statement *list)
{
    struct servers servers = {0};

    CHILDREN_EACH(server, list)
    import_server(import, &servers, statement_word(server, 0), server->origin);
    return servers;
}

/* The key of a view's zone in `zone_keys`. The caller frees it. */
static char *zone_key(const char *view, const char *zone)
{
    size_t length = strlen(zone);
    char *key = memory_printf("%s %.*s", view, (int)(length - (length && zone[length - 1] == '.')), zone);

    for (char *at = key; *at; at++)
        *at = (char)tolower((uint8_t)*at);
    return key;
}

static const char *file_of(const struct statement *zone)
{
    return statement_word(statement_child(zone, "file"), 1);
}

static void index_zones(struct bind *bind, const struct statement *block)
{
    CHILDREN_EACH(zone, block)
    {
        if (!statement_is(zone, "zone"))
            continue;

        char *key = zone_key(statement_word(block, 1), statement_word(zone, 1));
        uint32_t file = interner_add(&bind->files, file_of(zone), strlen(file_of(zone)));

        if (interner_add(&bind->zone_keys, key, strlen(key)) == bind->zones.count)
            *VECTOR_ADD(&bind->zones) = zone;
        if (file == bind->file_users.count)
            VECTOR_ADD(&bind->file_users);
        bind->file_users.at[file]++;
        free(key);
    }
}

/* Follows in-view. NULL if that leads nowhere. */
static const struct statement *definition_of(const struct bind *bind, const struct statement *zone)
{
    const struct statement *link = statement_child(zone, "in-view");

    if (!link)
        return zone;

    char *key = zone_key(statement_word(link, 1), statement_word(zone, 1));
    uint32_t id = interner_find(&bind->zone_keys, key, strlen(key));

    free(key);
    return id < bind->zones.count ? bind->zones.at[id] : NULL;
}

static bool is_policy_zone(const struct scope *scope, struct name name)
{
    struct name_buffer listed;
    struct error ignored;

    CHILDREN_EACH(zone, scope->policy)
    if (name_parse(&listed, statement_word(zone, 1), NULL, &ignored) && name_equal(name_of(&listed), name))
        return true;
    return false;
}

/* Blocklists give all their zones one file. */
static void claim_primary(struct bind *bind, const struct statement *zone, struct claim claim)
{
    const char *path = file_of(zone), *base = strrchr(path, '/') ? strrchr(path, '/') : path;
    uint32_t file = interner_find(&bind->files, path, strlen(path));
    bool is_shared = *path && file < bind->file_users.count && bind->file_users.at[file] > 2;

    claim.kind = is_shared ? CLAIM_EMPTY : CLAIM_SERVED;
    if (!strcasestr(base, name_text(name_first_label(claim.name)).text) &&
        (strcasestr(base, "block") || strcasestr(base, "null") || strcasestr(base, "sinkhole") ||
         strcasestr(base, "empty")))
        claim.kind = CLAIM_REFUSED;
    import_claim(bind->import, claim, NULL);
    if (claim.kind == CLAIM_SERVED && *path &&
        !text_is_among(statement_word(statement_child(zone, "masterfile-format"), 1), "raw map"))
        import_delegations(bind->import, claim.name, path, claim.origin);
}

static void claim_forward(struct bind *bind, const struct scope *scope, const struct statement *zone,
                          struct claim claim)
{
    const struct statement *policy = statement_child(zone, "forward"), *list = statement_child(zone, "forwarders");
    struct servers servers = read_servers(bind->import, list);

    claim.kind = CLAIM_PASSED;
    if (!list || !list->children)
        claim.reason = "has no forwarders, which cancels forwarding";
    else if (!text_is_among(statement_word(policy ? policy : scope->forward, 1), "only"))
        claim.reason = "falls back to the public DNS, since it lacks \"forward only\"";
    else
        claim.kind = CLAIM_FORWARDED;
    import_claim(bind->import, claim, &servers);
}

static void claim_stub(struct bind *bind, const struct scope *scope, const struct statement *zone, struct claim claim)
{
    const struct statement *list = statement_child(zone, "server-addresses primaries masters server-names");
    struct servers servers = read_servers(bind->import, list);

    if (scope->forwarders && scope->forwarders->children && !statement_child(zone, "forwarders"))
        import_warn(bind->import, claim.origin,
                    "%s is taken as local, but the global forwarders may be asked before "
                    "its servers; \"forwarders {};\" in the zone rules that out",
                    name_text(claim.name).text);
    claim.kind = CLAIM_FORWARDED;
    import_claim(bind->import, claim, &servers);
}

static bool is_internet_class(const struct statement *statement)
{
    return !*statement_word(statement, 2) || text_is_among(statement_word(statement, 2), "IN");
}

static void read_zone(struct bind *bind, const struct scope *scope, const struct statement *stated)
{
    const struct statement *zone = definition_of(bind, stated);
    const char *type = statement_word(statement_child(zone, "type"), 1);
    struct claim claim = {.kind = CLAIM_SERVED, .origin = stated->origin};

    if (!is_internet_class(stated) || !import_name(bind->import, &claim.name, statement_word(stated, 1), claim.origin))
        return;
    if (is_policy_zone(scope, claim.name))
        import_note(bind->import, claim.origin, "%s: a response policy zone", name_text(claim.name).text);
    else if (text_is_among(type, "primary master"))
        claim_primary(bind, zone, claim);
    else if (text_is_among(type, "secondary slave"))
        import_claim(bind->import, claim, NULL);
    else if (text_is_among(type, "forward"))
        claim_forward(bind, scope, zone, claim);
    else if (text_is_among(type, "stub static-stub"))
        claim_stub(bind, scope, zone, claim);
    else if (text_is_among(type, "hint mirror redirect delegation-only"))
        import_note(bind->import, claim.origin, "%s: a zone of type %s", name_text(claim.name).text, type);
    else
        import_warn(bind->import, claim.origin, "%s has no type that is understood", name_text(claim.name).text);
}

static void warn_of_hidden_zones(struct bind *bind, const struct statement *block)
{
    CHILDREN_EACH(statement, block)
    if (statement_is(statement, "catalog-zones dlz dyndb"))
        import_warn(bind->import, statement->origin, "the zones of %s are not in this file; give them with --local",
                    statement_word(statement, 0));
}

static void read_scope(struct bind *bind, const struct statement *block)
{
    const struct scope scope = {inherited(bind, block, "forward"), inherited(bind, block, "forwarders"),
                                inherited(bind, block, "response-policy")};

    if (scope.forwarders && scope.forwarders->children) {
        struct servers servers = read_servers(bind->import, scope.forwarders);

        import_claim(bind->import, (struct claim){.kind = CLAIM_FORWARDED, .origin = scope.forwarders->origin},
                     &servers);
    }
    CHILDREN_EACH(zone, block)
    if (statement_is(zone, "zone"))
        read_zone(bind, &scope, zone);
}

static bool resolves(const struct bind *bind, const struct statement *view)
{
    return !text_is_among(statement_word(inherited(bind, view, "recursion"), 1), "no false 0");
}

static bool is_view(const struct statement *statement)
{
    return statement_is(statement, "view") && is_internet_class(statement);
}

static void read_views(struct bind *bind)
{
    bool any_resolves = false;

    CHILDREN_EACH(view, &bind->root)
    {
        if (is_view(view)) {
            any_resolves |= resolves(bind, view);
            index_zones(bind, view);
            warn_of_hidden_zones(bind, view);
        }
    }
    CHILDREN_EACH(view, &bind->root)
    {
        if (is_view(view) && any_resolves && !resolves(bind, view))
            import_note(bind->import, view->origin, "view %.100s: does not resolve, so its zones are for outsiders",
                        statement_word(view, 1));
        else if (is_view(view))
            read_scope(bind, view);
    }
}

static void read_tree(struct bind *bind)
{
    bind->options = statement_child(&bind->root, "options");
    CHILDREN_EACH(statement, &bind->root)
    if (!statement_is(statement, STATEMENTS))
        import_warn(bind->import, statement->origin,
                    "\"%.60s\" is no statement of named.conf; all up to its ; is left out",
                    statement_word(statement, 0));
    warn_of_hidden_zones(bind, &bind->root);
    warn_of_hidden_zones(bind, bind->options);
    index_zones(bind, &bind->root);
    if (!statement_child(&bind->root, "view") || statement_child(&bind->root, "zone"))
        read_scope(bind, &bind->root);
    read_views(bind);
}

/* Without a ; of its own, a title would take the first statement with it. */
static void skip_title(const struct import *import, struct text *text)
{
    size_t length = strcspn(text->next, "\n{;\"/#");

    if (text->next[length] == '\n' && isupper((uint8_t)*text->next) && memchr(text->next, ' ', length)) {
        text_warn_of_title(import->includes.warner, (struct origin){text->path, 1}, text->next);
        text->next += length;
    }
}

bool import_bind(struct import *import, struct text *text, struct error *error)
{
    struct bind bind = {.import = import, .builder = {.arena = &import->arena, .open = {&bind.root}}};

    skip_title(import, text);

    bool ok = parse_file(&bind, text, error);
    if (ok)
        read_tree(&bind);
    interner_free(&bind.files);
    interner_free(&bind.zone_keys);
    VECTOR_FREE(&bind.file_users);
    VECTOR_FREE(&bind.zones);
    return ok;
}
