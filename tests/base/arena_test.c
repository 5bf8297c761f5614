#include "base/arena.h"
#include "tests/support.h"

Test(arena, an_array_grows_with_its_content_and_leaves_its_room_to_the_next)
{
    struct arena arena = {0};
    char *first = memcpy(arena_grow(&arena, NULL, 0, 16), "sixteen letters", 16);
    char *grown = arena_grow(&arena, first, 16, 64);

    cr_assert_str_eq(grown, "sixteen letters");
    cr_assert_eq(arena_grow(&arena, NULL, 0, 16), first);
    cr_assert_neq(arena_grow(&arena, NULL, 0, 16), first);
    arena_free(&arena);
}

Test(arena, what_is_adopted_lasts_until_its_new_owner_is_freed)
{
    struct arena owner = {0}, other = {0};
    const char *own = arena_strdup(&owner, "own"), *adopted = arena_strdup(&other, "adopted");
    size_t bytes = owner.bytes + other.bytes;

    arena_adopt(&owner, &other);
    arena_free(&other);
    cr_assert_eq(owner.bytes, bytes);
    cr_assert_str_eq(arena_printf(&owner, "%s %s", own, adopted), "own adopted");
    arena_free(&owner);
}
