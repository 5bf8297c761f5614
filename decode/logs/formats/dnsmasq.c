/*
 *   query[A] www.example from 10.0.0.7
 *   forwarded www.example to 10.0.0.1
 *   reply www.example is <CNAME>
 *   reply web.example is 192.0.2.1
 *
 * With log-queries=extra a line begins with its query's serial number and "10.0.0.7/38261", and with =proto also with
 * the transport. Without them a result names no client, and is matched to the open queries by its name and its kind.
 *
 * Names are written with their blanks, so one may hold " from " or " is ".
 */
#include "base/index.h"
#include "decode/logs/formats/readers.h"

enum { MOST_OPEN = 1024, REMEMBERED_VALUES = 32 };

/* dnsmasq gives up on a query after 10 s, and the clock is cut to the second. */
#define LONGEST_WAIT (11 * SECOND)

/* What comes before the words of a line. */
struct prefix_fields {
    int64_t serial; /* 0 in the plain form */
    struct address client;
    uint16_t port;
    bool stream;
};

struct open_query {
    struct prefix_fields asker;
    int64_t time;
    uint32_t hash; /* of the name */
    uint16_t type;
    bool forwarded; /* else it has been answered at once, or shares another's request */
    struct name_buffer name;
};

/* What the value of a result says. */
struct result {
    enum { VALUE_RECORD, VALUE_ALIAS, VALUE_END } kind;
    uint16_t type; /* that it shows to have been asked; or 0 */
    uint16_t flags;
    struct span text;
};

struct dnsmasq {
    struct open_query slots[MOST_OPEN];
    uint16_t order[MOST_OPEN]; /* the first `count` are open, the oldest first; the rest up to `used` are free */
    size_t count, used;

    /* The response that is being read. It may have been handed in already, and its further lines are then ignored. */
    bool reading, aliased, at_once;
    struct open_query *query; /* that it answers, unless a later line shows another type */
    int64_t serial;
    uint32_t owner;
    uint16_t type;
    uint32_t values[REMEMBERED_VALUES];
    size_t value_count;
};

_Static_assert(sizeof(struct dnsmasq) <= DNSMASQ_STATE_SIZE, "the state fits");

static uint32_t hash_name(const struct name_buffer *name)
{
    return hash_bytes(0, name->wire, name->size);
}

static struct open_query *open_at(struct dnsmasq *state, size_t i)
{
    return &state->slots[state->order[i]];
}

static void close_at(struct dnsmasq *state, size_t i)
{
    uint16_t slot = state->order[i];

    memmove(&state->order[i], &state->order[i + 1], (--state->count - i) * sizeof slot);
    state->order[state->count] = slot;
}

static void set_asker(struct log_entry *entry, const struct prefix_fields *asker)
{
    entry->client = asker->client;
    entry->client_port = asker->port;
    entry->lacks = (uint8_t)(asker->port ? entry->lacks & ~LACKS_PORT : entry->lacks | LACKS_PORT);
    entry->marks = (uint16_t)(asker->stream ? entry->marks | MESSAGE_STREAM : entry->marks & ~MESSAGE_STREAM);
}

static void open_query(struct dnsmasq *state, const struct log_entry *entry, const struct prefix_fields *asker)
{
    uint32_t hash = hash_name(&entry->name);

    /* A client that asks again has given up on its first query. */
    for (size_t i = state->count; i--;) {
        const struct open_query *old = open_at(state, i);

        if (entry->time - old->time > LONGEST_WAIT ||
            (!asker->serial && old->hash == hash && old->type == entry->type &&
             address_equal(&old->asker.client, &asker->client)))
            close_at(state, i);
    }
    if (state->count == MOST_OPEN)
        close_at(state, 0);
    if (state->count == state->used)
        state->order[state->count] = (uint16_t)state->used++;

    struct open_query *query = open_at(state, state->count++);
    query->asker = *asker;
    query->time = entry->time;
    query->hash = hash;
    query->type = entry->type;
    query->forwarded = false;
    name_store(&query->name, name_of(&entry->name));
}

static enum line_use read_query(struct log *log, const struct line *line, struct prefix_fields *asker, struct span in)
{
    struct span type = span_until(&in, ']');
    const char *blank = span_last(in, ' ');
    struct log_entry *entry = log_begin(log, &line->stamp);
    struct dnsmasq *state = log->state;

    state->reading = false;
    if (!entry || !blank || line->unended ||
        !(asker->serial || field_address(&asker->client, (struct span){blank + 1, in.end})))
        return LINE_UNREADABLE;
    in.end = blank;
    if (!span_skip(&in, " ") || !span_ends(in, " from"))
        return LINE_UNREADABLE;
    in.end -= strlen(" from");
    if (span_is(in, "<name unprintable>") || !entry_question(entry, in, SPELT_RAW, type))
        return LINE_UNREADABLE;
    set_asker(entry, asker);
    open_query(state, entry, asker);
    return log_query(log);
}

/* It follows its query at once, unless it is a second try. */
static void note_forwarded(struct dnsmasq *state, int64_t serial, struct span in)
{
    const char *blank = span_last(in, ' ');
    struct name_buffer name;
    uint32_t hash = 0;

    if (!serial && blank && blank - in.at >= 3 && field_name(&name, (struct span){in.at, blank - 3}, SPELT_RAW))
        hash = hash_name(&name);
    for (size_t i = state->count; i--;) {
        if (serial ? open_at(state, i)->asker.serial == serial : open_at(state, i)->hash == hash) {
            open_at(state, i)->forwarded = true;
            return;
        }
    }
}

static struct result result_of(struct span value)
{
    struct result result = {VALUE_END, .text = value};
    struct address address;

    if (field_address(&address, value))
        return (struct result){VALUE_RECORD, span_has(value, ':') ? TYPE_AAAA : TYPE_A, 0, value};
    if (span_starts(value, "NODATA")) {
        result.type = span_is(value, "NODATA-IPv4") ? TYPE_A : span_is(value, "NODATA-IPv6") ? TYPE_AAAA : 0;
    } else if (span_is(value, "<CNAME>")) {
        result.kind = VALUE_ALIAS;
    } else if (span_starts(value, "<") && span_ends(value, ">")) {
        result.kind = VALUE_RECORD;
        field_type(&result.type, (struct span){value.at + 1, value.end - 1});
    } else if (span_is(value, "truncated")) {
        result.flags = FLAG_TRUNCATED;
    } else if (span_is(value, "not implemented")) {
        result.flags = RCODE_NOTIMP;
    } else if (span_find(value, " (EDE") ? !field_rcode(&result.flags, span_word(&value))
                                         : is_digit(span_peek(value)) || !field_rcode(&result.flags, value)) {
        result = (struct result){VALUE_RECORD, .text = result.text};
    }
    return result;
}

/* Plain text is no answer to a question for an address. */
static bool suits(const struct result *result, uint16_t type)
{
    if (result->type)
        return result->type == type || type == TYPE_ANY;
    return result->kind != VALUE_RECORD || (type != TYPE_A && type != TYPE_AAAA);
}

/* What is answered at once follows its query. A reply is taken for that to the oldest request. */
static struct open_query *find_query(struct dnsmasq *state, uint32_t hash, const struct result *result, bool at_once)
{
    struct open_query *found = NULL;

    for (size_t i = 0; i < state->count; i++) {
        struct open_query *query = open_at(state, i);

        if (query->hash == hash && suits(result, query->type) &&
            (!found || at_once || (query->forwarded && !found->forwarded)))
            found = query;
    }
    return found;
}

/* The result for an address's name is written under the address. */
static struct open_query *find_named(struct dnsmasq *state, struct span text, const struct result *result, bool at_once)
{
    struct prefix prefix = {.bits = 128};
    struct name_buffer name;
    struct open_query *query =
        field_name(&name, text, SPELT_RAW) ? find_query(state, hash_name(&name), result, at_once) : NULL;

    if (query || !field_address(&prefix.address, text))
        return query;
    prefix_reverse_name(&name, &prefix);
    return find_query(state, hash_name(&name), result, at_once);
}

static struct open_query *find_serial(struct dnsmasq *state, int64_t serial)
{
    for (size_t i = state->count; i--;)
        if (open_at(state, i)->asker.serial == serial)
            return open_at(state, i);
    return NULL;
}

/* An error has no name, so in the plain form it is placed only if there is just one query that it could end. */
static struct open_query *find_only(struct dnsmasq *state, bool at_once)
{
    struct open_query *found = NULL;

    if (at_once)
        return state->count ? open_at(state, state->count - 1) : NULL;
    for (size_t i = 0; i < state->count; i++) {
        if (open_at(state, i)->forwarded && found)
            return NULL;
        found = open_at(state, i)->forwarded ? open_at(state, i) : found;
    }
    return found;
}

/* The queries that were not forwarded, since the same question was under way, get the same response. */
void dnsmasq_release(struct log *log)
{
    struct dnsmasq *state = log->state;
    struct open_query *answered = state->query, *other;

    if (!state->serial && state->type && state->type != answered->type &&
        (other = find_query(state, answered->hash, &(struct result){.type = state->type}, state->at_once)))
        answered = other;
    /* The log ends, or another process's line has come, before the end of the aliases. */
    if (state->aliased && answered->type != TYPE_CNAME) {
        log->records.size = 0;
        log->entry.lacks |= LACKS_ANSWERS | LACKS_COUNT;
    }
    log->entry.type = answered->type;
    for (size_t i = 0; i < state->count;) {
        const struct open_query *query = open_at(state, i);

        if (query != answered &&
            (state->at_once || query->forwarded || query->hash != answered->hash || query->type != answered->type)) {
            i++;
            continue;
        }
        set_asker(&log->entry, &query->asker);
        log_response(log);
        close_at(state, i);
    }
}

static uint32_t hash_text(struct span text)
{
    return hash_bytes(0, text.at, span_size(text));
}

/* In the plain form, a response that follows another for the same name shows by its type or by a repeated value. */
static bool goes_on(const struct dnsmasq *state, int64_t serial, struct span name, const struct result *result)
{
    if (!state->reading || serial != state->serial)
        return false;
    if (serial || state->aliased)
        return true;
    if (result->kind != VALUE_RECORD || result->type != state->type || hash_text(name) != state->owner)
        return false;
    for (size_t i = 0; i < state->value_count; i++)
        if (state->values[i] == hash_text(result->text) && !span_starts(result->text, "<"))
            return false;
    return true;
}

static void add_result(struct log *log, struct span name, const struct result *result)
{
    struct dnsmasq *state = log->state;

    if (log->holding) {
        if (state->aliased)
            log_record_text(log, SECTION_ANSWER, NULL, TYPE_CNAME, name, SPELT_RAW);
        if (result->kind == VALUE_RECORD || (result->kind == VALUE_ALIAS && state->query->type == TYPE_CNAME))
            log_record_text(log, SECTION_ANSWER, NULL, result->type ? result->type : state->query->type, result->text,
                            SPELT_RAW);
        log->entry.flags |= result->flags;
    }
    state->aliased = result->kind == VALUE_ALIAS && state->query->type != TYPE_CNAME;
    state->reading = result->kind != VALUE_END;
    state->owner = hash_text(name);
    state->type = result->type;
    if (state->value_count < REMEMBERED_VALUES)
        state->values[state->value_count++] = hash_text(result->text);
}

enum origin_kind { FROM_UPSTREAM, FROM_CACHE, FROM_OWN_DATA, FROM_BLOCKLIST, FROM_NOWHERE };

/* Takes the words before the name. Those of Pi-hole's blocklists are many, and differ between its releases. */
static enum origin_kind take_origin(struct span *in)
{
    static const char *const blocking[] = {" blocked ", " denied ", " blacklisted ", "special domain "};
    struct span whole = *in, word = span_until(in, ' ');

    if (span_is(word, "reply"))
        return FROM_UPSTREAM;
    if (span_starts(word, "cached"))
        return FROM_CACHE;
    if (span_is(word, "config") || span_is(word, "DHCP") || span_starts(word, "/"))
        return FROM_OWN_DATA;
    if (span_is(word, "Pi-hole") && span_skip(in, "hostname "))
        return FROM_OWN_DATA;
    for (size_t i = 0; i < COUNT_OF(blocking); i++) {
        const char *found = span_find(whole, blocking[i]);

        if (found && found <= word.end) {
            in->at = found + strlen(blocking[i]);
            return FROM_BLOCKLIST;
        }
    }
    return FROM_NOWHERE;
}

/* The last " is " that begins before `before`, or NULL. */
static const char *last_is(struct span in, const char *before)
{
    while ((before = span_last((struct span){in.at, before}, ' ')))
        if (span_starts((struct span){before, in.end}, " is "))
            return before;
    return NULL;
}

static enum line_use begin_response(struct log *log, const struct line *line, struct open_query *query,
                                    enum origin_kind origin)
{
    struct dnsmasq *state = log->state;
    struct log_entry *entry = log_begin(log, &line->stamp);

    if (!entry)
        return LINE_UNREADABLE;
    name_store(&entry->name, name_of(&query->name));
    entry->flags |= origin == FROM_OWN_DATA ? FLAG_AUTHORITATIVE : 0;
    entry->marks |= origin == FROM_BLOCKLIST ? MESSAGE_BLOCKED : 0;
    log_records_begin(log);
    log->holding = true;
    state->query = query;
    state->serial = query->asker.serial;
    state->at_once = origin != FROM_UPSTREAM;
    state->aliased = false;
    state->value_count = 0;
    return LINE_TAKEN;
}

static enum line_use read_result(struct log *log, const struct line *line, int64_t serial, struct span in)
{
    struct dnsmasq *state = log->state;
    enum origin_kind origin = take_origin(&in);

    if (origin == FROM_NOWHERE || span_is(in, "query is duplicate"))
        return LINE_OTHER;
    in.at -= span_is(in, "is truncated");
    for (const char *is = in.end; (is = last_is(in, is));) {
        struct span name = {in.at, is};
        struct result result = result_of((struct span){is + strlen(" is "), in.end});
        bool nameless = span_is_empty(name) || (span_is(name, "error") && result.kind == VALUE_END && result.flags &&
                                                result.flags != RCODE_NXDOMAIN);

        if (line->unended && !span_is(result.text, "NXDOMAIN") && !span_ends(result.text, ">"))
            return LINE_UNREADABLE;
        if (span_starts(result.text, "blocked ")) {
            result = (struct result){VALUE_END, .text = result.text};
            log->entry.marks |= log->holding ? MESSAGE_BLOCKED : 0;
        }
        if (!goes_on(state, serial, name, &result) || (nameless && !serial)) {
            log_release(log);
            state->reading = false;

            struct open_query *query = serial     ? find_serial(state, serial)
                                       : nameless ? find_only(state, origin != FROM_UPSTREAM)
                                                  : find_named(state, name, &result, origin != FROM_UPSTREAM);
            if (!query || !suits(&result, query->type))
                continue;
            if (begin_response(log, line, query, origin) != LINE_TAKEN)
                return LINE_UNREADABLE;
        }
        add_result(log, name, &result);
        return LINE_TAKEN;
    }
    return LINE_OTHER;
}

enum line_use dnsmasq_read(struct log *log, struct line *line)
{
    struct dnsmasq *state = log->state;
    struct span in = line->body;
    struct prefix_fields asker = {.stream = span_skip(&in, "TCP ")};

    if (!span_is_empty(line->program) && !span_ends(line->program, "dnsmasq") && !span_starts(line->program, "pihole"))
        return LINE_OTHER;
    span_skip(&in, "UDP ");
    if (span_digits(&in, &asker.serial) &&
        !(span_skip(&in, " ") && field_endpoint(&asker.client, &asker.port, span_word(&in), '/')))
        return span_starts(in, "query[") ? LINE_UNREADABLE : LINE_OTHER;
    if (span_skip(&in, "query["))
        return read_query(log, line, &asker, in);
    if (!span_skip(&in, "forwarded "))
        return read_result(log, line, asker.serial, in);
    note_forwarded(state, asker.serial, in);
    return state->count ? LINE_TAKEN : LINE_OTHER;
}
