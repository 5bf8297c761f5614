/* What `impact` prints. */
#pragma once

#include "analysis/impact.h"
#include "reports/document.h"

struct impact_document {
    const struct document *document; /* its site has the what-ifs */
    const struct impact *impact;
    const struct fix *changes;
    size_t count;
};

void impact_write_text(FILE *out, const struct impact_document *it);
/* A row for each client and name. What a row has no place for goes to standard error. */
void impact_write_json(FILE *out, const struct impact_document *it);
void impact_write_csv(FILE *out, const struct impact_document *it);

/* "It breaks 3 names for 12 clients, and mends 1 name for 2 clients." */
const char *impact_headline(struct arena *arena, const struct impact *impact);
/* "db.old.example 10.0.0.7 -> no answer", with what is in doubt about that. */
const char *impact_course(struct arena *arena, const struct impact_name *name);
/* Its first `shown` clients, and how many more there are. */
const char *impact_clients(struct arena *arena, const struct impact_name *name, size_t shown);
