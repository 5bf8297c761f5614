/* Tells the formats apart: the first line that only one of them would hold decides. */
#include "config/import/import.h"

#include <stdio.h>
#include <strings.h>

#include "config/import/claims.h"

/* A format shows in the first words of its first lines, so a long file is not read twice. */
enum { MAX_TELLING_LINES = 1000, LINE_START = 512, FIRST_WORDS = 5 };

struct line {
    const char *text;
    const char *words[FIRST_WORDS]; /* NULL past the last */
};

static bool is_xml(const struct line *line)
{
    return line->text[0] == '<';
}

static bool is_panos_command(const struct line *line)
{
    return text_is_among(line->words[0], "set") &&
           (strcasestr(line->text, "dns-proxy") ||
            text_is_among(line->words[1], "network deviceconfig mgt-config shared template vsys"));
}

static bool is_windows(const struct line *line)
{
    return is_windows_list(line->text);
}

static bool is_unbound(const struct line *line)
{
    char keyword[32];
    size_t length = strcspn(line->text, ":");

    snprintf(keyword, sizeof keyword, "%.*s", (int)length, line->text);
    return line->text[length] && text_is_among(keyword, "server include include-toplevel local-zone local-data "
                                                        "local-data-ptr forward-zone stub-zone auth-zone view rpz "
                                                        "remote-control dnstap");
}

static bool is_bind(const struct line *line)
{
    if (!strncmp(line->text, "/*", 2) || !strncmp(line->text, "//", 2) || text_is_among(line->text, "options options{"))
        return true;
    return text_is_among(line->words[0], "options zone view include acl key logging controls primaries masters") &&
           strpbrk(line->text, "{\"");
}

static bool is_dnsmasq(const struct line *line)
{
    size_t length = strspn(line->text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-");

    if (!line->text[length])
        return text_is_among(line->text, "domain-needed bogus-priv no-resolv expand-hosts bind-interfaces no-hosts");
    return length && line->text[length + strspn(line->text + length, " \t")] == '=' &&
           strncasecmp(line->text, "sep=", 4) != 0;
}

static bool is_resolv_conf(const struct line *line)
{
    if (text_is_among(line->words[0], "domain"))
        return line->words[1] && !line->words[2] && !text_is_among(line->words[1], "name names list type");
    return text_is_among(line->words[0], "nameserver search options") && line->words[1] &&
           (!line->words[2] || strpbrk(line->text, ".:"));
}

static bool is_master_file(const struct line *line)
{
    for (size_t i = 1; i < FIRST_WORDS - 1; i++)
        if (text_is_among(line->words[i], "SOA"))
            return true;
    return text_is_among(line->words[0], "$ORIGIN $TTL $INCLUDE");
}

static bool is_corefile(const struct line *line)
{
    return strstr(line->text, " {") || (text_is_among(line->words[0], "import") && line->words[1]);
}

static const struct format {
    bool (*shows)(const struct line *line);
    importer_fn *read;
} formats[] = {
    {is_xml, import_panos_xml},
    {is_panos_command, import_panos_commands},
    {is_windows, import_windows},
    {is_unbound, import_unbound},
    {is_bind, import_bind},
    {is_dnsmasq, import_dnsmasq},
    {is_resolv_conf, import_resolv_conf},
    {is_master_file, import_master_file},
    {is_corefile, import_coredns},
};

static importer_fn *importer_of_line(const char *start)
{
    char copy[LINE_START], *rest = copy;
    struct line line = {.text = start};

    snprintf(copy, sizeof copy, "%s", start);
    for (size_t i = 0; i < FIRST_WORDS; i++)
        line.words[i] = text_word(&rest, TEXT_SPACES);
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i].shows(&line))
            return formats[i].read;
    return NULL;
}

/* NULL for a file that holds nothing but comments. */
static importer_fn *detect(const char *data)
{
    size_t lines = 0;

    /* In a Kubernetes ConfigMap, YAML comes first. */
    if (strstr(data, "Corefile: |"))
        return import_coredns;
    for (const char *at = data; *at && lines < MAX_TELLING_LINES; at += strcspn(at, "\n"), at += *at == '\n') {
        char start[LINE_START];

        snprintf(start, sizeof start, "%.*s", (int)strcspn(at, "\n"), at);

        char *line = text_cut_comment(start);
        if (!*line || *line == ';')
            continue;
        lines++;

        importer_fn *importer = importer_of_line(line);
        if (importer)
            return importer;
    }
    return lines ? import_name_list : NULL;
}

bool import_read(struct site *site, struct text *text, const struct warner *warner, struct error *error)
{
    importer_fn *importer = detect(text->data);

    if (importer)
        return import_run(importer, site, text, warner, error);
    if (!*text_trim(text->data))
        return error_usage(error, "%s: the file is empty", text->path);
    *VECTOR_ADD(&site->notes) = (struct site_note){"the file holds no statement", {text->path, 1}};
    return true;
}
