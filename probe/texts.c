#include "probe/texts.h"

#include <stdlib.h>
#include <string.h>

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

struct texts texts_of(const char **at, size_t count)
{
    struct texts out = {at, 0};

    if (count)
        qsort(at, count, sizeof *at, compare_texts);
    for (size_t i = 0; i < count; i++)
        if (!out.count || strcmp(at[out.count - 1], at[i]) != 0)
            at[out.count++] = at[i];
    return out;
}

struct texts texts_union(struct texts a, struct texts b, struct arena *arena)
{
    if (!a.count || !b.count)
        return a.count ? a : b;

    const char **all = arena_alloc(arena, a.count + b.count, sizeof *all);

    memcpy(all, a.at, a.count * sizeof *all);
    memcpy(all + a.count, b.at, b.count * sizeof *all);
    return texts_of(all, a.count + b.count);
}

bool texts_overlap(struct texts a, struct texts b)
{
    for (size_t i = 0; i < a.count && b.count; i++)
        if (bsearch(&a.at[i], b.at, b.count, sizeof *b.at, compare_texts))
            return true;
    return false;
}

char *texts_join(struct texts texts, const char *separator, struct arena *arena)
{
    size_t size = 1;

    for (size_t i = 0; i < texts.count; i++)
        size += strlen(separator) + strlen(texts.at[i]);

    char *joined = arena_alloc(arena, size, 1), *end = joined;

    for (size_t i = 0; i < texts.count; i++)
        end = stpcpy(stpcpy(end, i ? separator : ""), texts.at[i]);
    return joined;
}
