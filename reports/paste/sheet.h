/* Writes lines and comments so that a stranger's name stays text in every target's language. Private to this folder. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "base/arena.h"

struct sheet {
    FILE *out;
    struct arena *arena;
    const char *comment; /* starts one */
};

/* What a form's <name>, <list> and <number> stand for. Every name in them is plain. */
struct blanks {
    const char *name, *list;
    unsigned number;
};

/* Whether it is letters, digits, hyphens and underscores, as no language needs to quote; and of a sane length. */
bool sheet_is_plain(const char *name);

/* Takes any bytes. It wraps them, and writes as \DDD what a shell or a template would act on. */
void sheet_comment(const struct sheet *sheet, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The form, filled in. */
const char *sheet_fill(struct arena *arena, const char *form, struct blanks blanks);
/* Whole lines; commented out unless they are `live`. */
void sheet_lines(const struct sheet *sheet, const char *lines, bool live);
