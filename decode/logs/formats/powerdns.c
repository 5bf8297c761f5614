/*
 *   msg="Question" ts="1798132567.432" proto="udp" qname="db.example" qtype="A" remote="10.0.0.7:38261"
 *   msg="Answer" ts="1798132567.433" answers="0" qname="db.example" qtype="A" rcode="3" remote="10.0.0.7:38261"
 *
 * In the classic form an answer names no client, but has the thread and the task of its question:
 *
 *   1 [2/1] question for 'db.example|A' from 10.0.0.7:38261
 *   1 [2/1] answer to question 'db.example|A': 0 answers, 1 additional, ..., rcode=3
 */
#include "decode/logs/formats/readers.h"

enum { TASKS = 4096 };

/* A cache, with one place for each task. */
struct task {
    int64_t thread, number;
    struct address client;
    uint16_t port;
    bool open;
};

_Static_assert(TASKS * sizeof(struct task) <= POWERDNS_STATE_SIZE, "the state fits");

struct pairs {
    struct span time, name, type, remote, source, transport, rcode, answers;
};

/* After the opening quote. The escapes stay. */
static inline bool take_value(struct span *in, struct span *out)
{
    const char *at = in->at;

    while (at < in->end && *at != '"')
        at += *at == '\\' && at + 1 < in->end ? 2 : 1;
    if (at == in->end)
        return false;
    *out = (struct span){in->at, at};
    in->at = at + 1;
    return true;
}

static bool read_pairs(struct pairs *pairs, struct span in)
{
    while (span_skip(&in, " ")) {
        struct span key = span_until(&in, '='), unused;
        struct span *value = span_is(key, "ts")        ? &pairs->time
                             : span_is(key, "qname")   ? &pairs->name
                             : span_is(key, "qtype")   ? &pairs->type
                             : span_is(key, "remote")  ? &pairs->remote
                             : span_is(key, "source")  ? &pairs->source
                             : span_is(key, "proto")   ? &pairs->transport
                             : span_is(key, "rcode")   ? &pairs->rcode
                             : span_is(key, "answers") ? &pairs->answers
                                                       : &unused;

        if (!span_skip(&in, "\"") || !take_value(&in, value))
            return false;
    }
    return pairs->name.at && pairs->type.at && pairs->remote.at;
}

/* A name has a master file's escapes, and those of the quotes around it. */
static bool read_question(struct log_entry *entry, struct span name, struct span type)
{
    char text[NAME_MAX_TEXT];
    size_t size = 0;

    if (!span_has(name, '\\'))
        return entry_question(entry, name, SPELT_RAW, type);
    for (; name.at < name.end && size < sizeof text; name.at++) {
        name.at += *name.at == '\\' && name.at + 1 < name.end;
        text[size++] = *name.at;
    }
    return span_is_empty(name) && entry_question(entry, (struct span){text, text + size}, SPELT_ESCAPED, type);
}

static enum line_use read_structured(struct log *log, struct line *line)
{
    struct span in = line->body, message;
    struct pairs pairs = {0};

    if (!take_value(&in, &message))
        return LINE_OTHER;

    bool answer = span_is(message, "Answer"), cached = span_ends(message, "uestion answered from packet cache");
    if (!answer && !cached && !span_is(message, "Question"))
        return LINE_OTHER;
    if (!read_pairs(&pairs, in))
        return LINE_UNREADABLE;
    if (pairs.time.at)
        stamp_take(&pairs.time, &line->stamp);

    /* Behind a proxy, the remote end is "CLIENT (proxied by PROXY)". */
    struct span client = span_word(pairs.source.at ? &pairs.source : &pairs.remote);
    struct log_entry *entry = log_begin(log, &line->stamp);
    if (!entry || !entry_client(entry, client, ':') || !read_question(entry, pairs.name, pairs.type))
        return LINE_UNREADABLE;
    if (pairs.transport.at)
        entry_transport(entry, pairs.transport);
    entry->lacks |= cached ? LACKS_RCODE : 0;
    if (!answer)
        return log_query(log);
    if (pairs.answers.at)
        entry_count(entry, pairs.answers);
    return pairs.rcode.at && entry_rcode(entry, pairs.rcode) ? log_response(log) : LINE_UNREADABLE;
}

/* "'NAME|TYPE'", whose name has no blank. */
static bool read_quoted(struct log_entry *entry, struct span word)
{
    const char *bar = span_last(word, '|');

    if (!bar || !span_skip(&word, "'"))
        return false;

    struct span type = {bar + 1, word.end};
    return entry_question(entry, (struct span){word.at, bar}, SPELT_ESCAPED, span_until(&type, '\''));
}

static enum line_use read_classic(struct log *log, struct line *line)
{
    struct span in = line->body;
    int64_t thread, number;

    if (!span_digits(&in, &thread) || !span_skip(&in, " [") || !span_digits(&in, &number))
        return LINE_OTHER;
    span_word(&in);

    bool stream = span_skip(&in, "TCP "), answer = span_skip(&in, "answer to ");
    if (!span_skip(&in, answer ? "question " : "question for "))
        return LINE_OTHER;

    struct task *task = (struct task *)log->state + (uint64_t)(number + thread % TASKS * 509) % TASKS;
    struct log_entry *entry = log_begin(log, &line->stamp);
    if (!entry || !read_quoted(entry, span_word(&in)) || line->unended)
        return LINE_UNREADABLE;
    if (!answer) {
        if (!span_skip(&in, "from ") || !entry_client(entry, span_word(&in), ':'))
            return LINE_UNREADABLE;
        entry->marks |= stream ? MESSAGE_STREAM : 0;
        *task = (struct task){thread, number, entry->client, entry->client_port, true};
        return log_query(log);
    }
    if (!task->open || task->thread != thread || task->number != number)
        return LINE_TAKEN;
    task->open = false;
    entry->client = task->client;
    entry->client_port = task->port;
    entry->lacks &= (uint8_t)~LACKS_PORT;
    if (!entry_count(entry, span_word(&in)) || !(in.at = span_find(in, "rcode=")))
        return LINE_UNREADABLE;
    span_skip(&in, "rcode=");
    return entry_rcode(entry, span_until(&in, ',')) ? log_response(log) : LINE_UNREADABLE;
}

enum line_use powerdns_read(struct log *log, struct line *line)
{
    return span_skip(&line->body, "msg=\"") ? read_structured(log, line) : read_classic(log, line);
}
