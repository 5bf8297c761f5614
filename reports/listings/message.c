#include "reports/listings/message.h"

#include <inttypes.h>

#include "base/clock.h"
#include "reports/json_name.h"

static const char *json_bool(int value)
{
    return value ? "true" : "false";
}

/* What a log does not say is null. */
static void put_number(FILE *out, const char *key, unsigned number, bool lacking)
{
    if (lacking)
        fprintf(out, ",\"%s\":null", key);
    else
        fprintf(out, ",\"%s\":%u", key, number);
}

static void put_address(FILE *out, const char *key, const struct address *address, bool logged)
{
    if (logged && address_is_none(address))
        fprintf(out, ",\"%s\":null", key);
    else
        fprintf(out, ",\"%s\":\"%s\"", key, address_text(address).text);
}

void message_write_json(FILE *out, const struct message *message)
{
    bool logged = message_is_logged(message), response = message->flags & FLAG_RESPONSE;

    fprintf(out, "{\"time\":%" PRId64 ".%06" PRId64, message->time / SECOND, message->time % SECOND);
    put_address(out, "src", &message->source, logged);
    put_address(out, "dst", &message->destination, logged);
    put_number(out, "id", message->id, message->lacks & LACKS_ID);
    fprintf(out, ",\"response\":%s,\"qname\":", json_bool(response));
    if (message->marks & MESSAGE_QUESTION)
        json_put_name(out, message->qname);
    else
        fputs("null", out);
    put_number(out, "qtype", message->qtype, !(message->marks & MESSAGE_QUESTION));
    put_number(out, "rcode", message->flags & FLAG_RCODE, response && message->lacks & LACKS_RCODE);
    put_number(out, "ancount", message->ancount, message->lacks & LACKS_COUNT);
    put_number(out, "src_port", message->source_port, logged && !message->source_port);
    put_number(out, "dst_port", message->destination_port, logged && !message->destination_port);
    fprintf(out, ",\"tcp\":%s,\"duplicate\":%s}\n", json_bool(message->marks & MESSAGE_STREAM),
            json_bool(message->marks & MESSAGE_DUPLICATE));
}
