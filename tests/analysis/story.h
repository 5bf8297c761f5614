/* Tells the analysis a story in packet time, and gives back whole values as text. */
#pragma once

#include "analysis/assess.h"
#include "analysis/traffic/analyzer.h"
#include "config/settings.h"
#include "tests/support.h"

#define MS(n) ((int64_t)((n)*1000.0))
#define STORY_START (INT64_C(1700000000) * SECOND / HOUR * HOUR)

/* What a query got: one of these, or an address. */
#define NXDOMAIN "nxdomain"
#define NODATA "nodata"
#define SERVFAIL "servfail"
#define SILENCE "silence"
#define ANSWER "10.0.0.7"

/* All optional. */
struct detail {
    char unused;                 /* lets the list of those given be empty */
    uint16_t type;               /* A */
    uint16_t id, port;           /* new ones */
    const char *client, *server; /* 10.0.0.2 and 10.0.0.53 */
    int64_t latency;             /* 100 us */
    const char *zone;            /* the owner of a SOA */
    const char *alias;           /* the target of a CNAME */
    unsigned wildcard;           /* an RRSIG's labels */
    uint16_t flags, marks;       /* added to the response */
    bool unasked;                /* the query is not seen */
    bool iterative;              /* recursion is neither asked for nor offered */
};

struct story {
    VECTOR(struct message) messages;
    struct settings settings;
    struct arena arena;
    uint16_t serial;
    size_t threads, memory;
    int64_t patience;
    const struct facts *profiles;

    /* Once it has been played. */
    struct site *site;
    VECTOR(struct told_lookup) lookups;
    struct facts facts;
    struct report report;
};

/* A suite of stories, each told to `s`. */
#define STORY_SUITE(name)                                                                                              \
    static struct story s;                                                                                             \
    static void end(void)                                                                                              \
    {                                                                                                                  \
        story_end(&s);                                                                                                 \
    }                                                                                                                  \
    TestSuite(name, .fini = end)

/* One lookup by the usual client; and `count` of them a second apart, with # standing for 0, 1 and so on. */
#define SAY(seconds, steps) search(&s, (seconds)*SECOND, NULL, steps)
#define REPEAT(count, seconds, how, client, steps)                                                                     \
    for (int i_ = 0; i_ < (count); i_++)                                                                               \
    how(&s, ((seconds) + i_) * SECOND, client, numbered(&s, steps, i_))

#define exchange(story, time, name, ...) story_exchange(story, time, name, STORY_DETAIL(__VA_ARGS__, ))
#define STORY_DETAIL(result, ...)                                                                                      \
    result, &(struct detail)                                                                                           \
    {                                                                                                                  \
        .unused = 0, __VA_ARGS__                                                                                       \
    }

void story_exchange(struct story *story, int64_t time, const char *name, const char *result,
                    const struct detail *detail);

/*
 * A lookup as "candidate=result candidate=result", a millisecond apart. After a result, ! makes it
 * authoritative, and then @ZONE gives it that SOA.
 */
void search(struct story *story, int64_t time, const char *client, const char *steps);

/* The same with A and AAAA from one port, as glibc and musl ask. */
void search_paired(struct story *story, int64_t time, const char *client, const char *steps);
/* `text` with each # replaced by the number. */
const char *numbered(struct story *story, const char *text, int number);
/* Sixty lookups of public names, in the first minute of the second hour. */
void browse(struct story *story, const char *client);
/* A site flag. */
void story_set(struct story *story, const char *key, const char *value);
/* A rule set. */
void story_rules(struct story *story, const char *text);

/* Gives an analyzer the messages in the order they were told, and finishes it. */
void story_feed(const struct story *story, struct batcher *batcher, struct analyzer *analyzer, bool by_minute);

/* Fills in the lookups and the facts; the others do so first if need be. */
void story_play(struct story *story);
const struct report *story_report(struct story *story);

/* Those that began at or after `since`, in time order: "db: db.eng.example db.example; www: www". */
const char *story_lookups_since(struct story *story, int64_t since);
const char *story_lookups(struct story *story);
/* Those of at least this severity, in rank: "critical active-collision db.example; low dotless-leak db". */
const char *story_findings(struct story *story, enum severity least);
/* Of the first client: "eng.example example ndots 1 pre/post; ...", with ? for what is not known. */
const char *story_profiles(struct story *story);
/* "corp.example (private addresses); ..." */
const char *story_zones(struct story *story);
/* In rank: "drop-suffix a.example; ..." */
const char *story_fixes(struct story *story);
/* "clear: No name got a wrong answer, and none leaks." */
const char *story_verdict(struct story *story);
const struct report_name *story_name(struct story *story, const char *name);
const struct report_fix *story_fix(struct story *story, const char *action, const char *name);

void story_end(struct story *story);
