#include "cli/commands/probe.h"

#include "base/clock.h"

enum { DEFAULT_RATE = 50, MAX_RATE = 10000, DEFAULT_TRIES = 3, MAX_TRIES = 10, TEXTS_SHOWN = 4 };
#define DEFAULT_TIMEOUT (2 * SECOND) /* time for a resolver with a cold cache */

const struct flag probe_flags[] = {
    {"server", "ADDRESS[@PORT]", "a resolver or an authoritative server to ask (default: from /etc/resolv.conf)", 0},
    {"rate", "N", "the most queries to send in a second (default 50)", 0},
    {"timeout", "SECONDS", "how long to wait for each response (default 2)", 0},
    {"tries", "N", "how often to send a query that gets no response (default 3)", 0},
    {"dry-run", NULL, "list the queries and send none", 0},
    {0},
};

static bool read_servers(struct probe_call *out, const struct settings *settings, struct error *error)
{
    const struct setting *server = settings_last(settings, "server");

    if (!server)
        return out->dry_run || servers_read(&out->prober.servers, "/etc/resolv.conf", error);
    out->prober.servers.count = 1;
    return server_parse(out->prober.servers.at, server->value, error) || setting_blame(server, error);
}

static bool read_timeout(int64_t *out, const struct settings *settings, struct error *error)
{
    *out = DEFAULT_TIMEOUT;
    if (!settings_duration(settings, "timeout", out, error))
        return false;
    if (*out >= MILLISECOND && *out <= MINUTE)
        return true;
    error_usage(error, "give a time from 1ms to 60s");
    return setting_blame(settings_last(settings, "timeout"), error);
}

bool probe_call_read(struct probe_call *out, const struct invocation *call, struct error *error)
{
    const struct settings *settings = &call->settings;
    uint64_t rate = DEFAULT_RATE, tries = DEFAULT_TRIES;

    *out = (struct probe_call){0};

    bool ok = invocation_wants_json(call, &out->json, error) &&
              settings_switch(settings, "dry-run", &out->dry_run, error) &&
              settings_number(settings, "rate", 1, MAX_RATE, &rate, error) &&
              settings_number(settings, "tries", 1, MAX_TRIES, &tries, error) &&
              read_timeout(&out->prober.timeout, settings, error) && read_servers(out, settings, error);

    out->prober.rate = (unsigned)rate;
    out->prober.tries = (unsigned)tries;
    return ok;
}

void probe_print_queries(const struct probe_call *probe, struct query_batch *batch)
{
    VECTOR_EACH (query, &batch->queries) {
        if (probe->json)
            query_write_json(stdout, *query);
        else
            printf("%-5s %s\n", query_type_text((*query)->type).text, name_text((*query)->name).text);
    }
    VECTOR_FREE(&batch->queries);
}

void probe_print_texts(struct texts texts)
{
    for (size_t i = 0; i < MIN_OF(texts.count, TEXTS_SHOWN); i++)
        printf("%s%s", i ? ", " : "", texts.at[i]);
    if (texts.count > TEXTS_SHOWN)
        printf(" and %zu more", texts.count - TEXTS_SHOWN);
}
