#include "reports/listings/probes.h"

#include "reports/listings/describe.h"

static json_t *texts_json(struct texts texts)
{
    json_t *array = memory_check(json_array());

    for (size_t i = 0; i < texts.count; i++)
        if (json_array_append_new(array, json_string(texts.at[i])))
            memory_exhausted();
    return array;
}

void query_write_json(FILE *out, const struct query *query)
{
    describe_print(
        out, json_pack("{ss ss}", "qname", name_text(query->name).text, "type", query_type_text(query->type).text),
        ALL_DIGITS);
}

void primary_query_write_json(FILE *out, struct name zone)
{
    describe_print(out, json_pack("{sn ss ss}", "qname", "type", "A", "primary_of", name_text(zone).text), ALL_DIGITS);
}

void probe_result_write_json(FILE *out, const struct probe_result *result, int64_t time)
{
    describe_print(out,
                   json_pack("{ss ss ss? so so sb ss? sb ss? sf sf}", "name", name_text(result->entry->name).text,
                             "subject", result->subject == PROBE_NAME ? "name" : "wildcard", "state",
                             result->reason ? NULL : state_word(result->state), "servers", texts_json(result->servers),
                             "answers", texts_json(result->answers), "covered", result->covered, "previous",
                             result->previous ? state_word(result->previous->state) : NULL, "changed", result->changed,
                             "reason", result->reason, "risk", result->entry->risk, "time", clock_seconds(time)),
                   ALL_DIGITS);
}

void wildcard_write_json(FILE *out, struct name domain, uint16_t type, const struct wildcard_verdict *verdict,
                         const char *server)
{
    json_t *notes = memory_check(json_array());
    struct name_text proof = name_text(verdict->proof);

    for (unsigned note = 1; note < NOTES_END; note *= 2)
        if (verdict->notes & note)
            json_array_append_new(notes, memory_check(json_string(wildcard_note_words(note))));
    describe_print(out,
                   json_pack("{ss ss ss so sb so ss? ss? so ss}", "domain", name_text(domain).text, "type",
                             query_type_text(type).text, "wildcard", wildcard_word(verdict->kind), "answers",
                             texts_json(verdict->answers), "resolver_lies", verdict->resolver_lies, "aliases",
                             texts_json(verdict->aliases), "proof", verdict->proof.size ? proof.text : NULL, "reason",
                             verdict->reason, "notes", notes, "server", server),
                   ALL_DIGITS);
}
