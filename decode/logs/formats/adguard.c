/* AdGuard Home's querylog.json: an exchange a record, made after the response, which it has whole in base64. */
#include <nettle/base64.h>

#include "decode/logs/formats/readers.h"

static bool read_response(struct log *log, struct span text)
{
    struct base64_decode_ctx decoder;
    size_t size = sizeof log->records.wire;

    base64_decode_init(&decoder);
    return BASE64_DECODE_LENGTH(span_size(text)) <= size &&
           base64_decode_update(&decoder, &size, log->records.wire, span_size(text), text.at) &&
           log_whole_response(log, size);
}

enum line_use adguard_read(struct log *log, const struct json *record)
{
    if (!json_member(record, "QH"))
        return LINE_OTHER;

    struct log_entry *entry = log_begin_at(log, json_get(record, "T"));
    if (!entry || !field_address(&entry->client, json_get(record, "IP")) ||
        !entry_question(entry, json_get(record, "QH"), SPELT_ESCAPED, json_get(record, "QT")))
        return LINE_UNREADABLE;
    entry_class(entry, json_get(record, "QC"));

    struct span elapsed = json_get(record, "Elapsed");
    int64_t nanoseconds, delay = span_digits(&elapsed, &nanoseconds) ? nanoseconds / 1000 : -1;
    entry->time -= MIN_OF(MAX_OF(delay, 0), entry->time);
    if (!read_response(log, json_get(record, "Answer"))) {
        entry->lacks |= LACKS_RCODE;
        return log_query(log);
    }
    if (span_is(json_get(json_member(record, "Result"), "IsFiltered"), "true"))
        entry->marks |= MESSAGE_BLOCKED;
    return log_exchange(log, delay);
}
