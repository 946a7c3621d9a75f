#include "plan/walk.h"

#include <math.h>

/* Parts that lie deeper in a path are not followed, since each takes a set on the stack. */
enum { MOST_DEPTH = 6 };

/* More terms than any store has. */
#define COUNTLESS 1e15

static void follow(lt_walk *walk, const lt_path *path, lt_direction direction,
                   const lt_reached *from, lt_reached *to, int depth);

static void clear(lt_reached *set)
{
    set->count = 0;
    set->unlisted = 0;
}

static void add_unlisted(lt_reached *set, double count)
{
    set->unlisted = fmin(set->unlisted + count, COUNTLESS);
}

/* False if it is there already, or if there is no room to list it. */
static bool add(lt_reached *set, lt_id id)
{
    for (int i = 0; i < set->count; i++)
        if (set->ids[i] == id)
            return false;
    if (set->count == LT_WALK_TERMS) {
        add_unlisted(set, 1);
        return false;
    }
    set->ids[set->count++] = id;
    return true;
}

/* Follows one predicate, or for LT_NO_ID any. What is read speaks for what is not. */
static void follow_links(lt_walk *walk, lt_id predicate, lt_direction direction,
                         const lt_reached *from, lt_reached *to)
{
    double found = 0;
    int tried = 0;
    for (; tried < from->count && (!tried || walk->work_left > 0); tried++) {
        lt_cursor links = lt_cursor_open_links(walk->store, from->ids[tried], direction, predicate);
        found += (double)lt_cursor_count(&links);
        walk->work_left--;
        for (lt_quad link;
             to->count < LT_WALK_TERMS && walk->work_left > 0 && lt_cursor_next(&links, &link);
             walk->work_left--)
            add(to, link.ids[lt_far_place(direction)]);
        add_unlisted(to, (double)lt_cursor_count(&links));
    }
    if (tried)
        add_unlisted(to, found / tried * (from->count - tried + from->unlisted));
}

static void follow_repeat(lt_walk *walk, const lt_path *path, lt_direction direction,
                          const lt_reached *from, lt_reached *to, int depth)
{
    lt_reached seen = *from;
    lt_reached frontier = *from;
    lt_reached next;
    if (path->min > 0)
        clear(&seen);
    for (int round = 0; frontier.count && round != path->max && (!round || walk->work_left > 0);
         round++) {
        clear(&next);
        walk->work_left--;
        follow(walk, path->parts, direction, &frontier, &next, depth);
        clear(&frontier);
        for (int i = 0; i < next.count; i++)
            if (add(&seen, next.ids[i]))
                frontier.ids[frontier.count++] = next.ids[i];
        if (next.count)
            next.unlisted *= (double)frontier.count / next.count;
        add_unlisted(&seen, next.unlisted);
        frontier.unlisted = next.unlisted;
    }
    for (int i = 0; i < seen.count; i++)
        add(to, seen.ids[i]);
    add_unlisted(to, seen.unlisted);
}

static void follow_sequence(lt_walk *walk, const lt_path *path, lt_direction direction,
                            const lt_reached *from, lt_reached *to, int depth)
{
    int count = 0;
    for (const lt_path *part = path->parts; part; part = part->next)
        count++;
    lt_reached reached = *from;
    lt_reached next;
    for (int i = 0; i < count && reached.count; i++) {
        const lt_path *part = path->parts;
        for (int skip = direction == LT_OUTGOING ? i : count - 1 - i; skip > 0; skip--)
            part = part->next;
        clear(&next);
        follow(walk, part, direction, &reached, &next, depth);
        reached = next;
    }
    for (int i = 0; i < reached.count; i++)
        add(to, reached.ids[i]);
    add_unlisted(to, reached.unlisted);
}

/* Adds to `to`. A negated set is taken to exclude nothing. */
static void follow(lt_walk *walk, const lt_path *path, lt_direction direction,
                   const lt_reached *from, lt_reached *to, int depth)
{
    if (depth++ == MOST_DEPTH) {
        add_unlisted(to, from->count + from->unlisted);
        return;
    }
    switch (path->kind) {
    case LT_PATH_LINK: {
        lt_id predicate = lt_store_find(walk->store, path->iri);
        walk->work_left--;
        if (predicate != LT_NO_ID)
            follow_links(walk, predicate, direction, from, to);
        break;
    }
    case LT_PATH_NEGATED:
        for (lt_direction read = LT_OUTGOING; read <= LT_INCOMING; read++)
            if (lt_path_reads(path, direction, read))
                follow_links(walk, LT_NO_ID, read, from, to);
        break;
    case LT_PATH_INVERSE:
        follow(walk, path->parts, lt_direction_reverse(direction), from, to, depth);
        break;
    case LT_PATH_ALTERNATIVE:
        for (const lt_path *part = path->parts; part; part = part->next)
            follow(walk, part, direction, from, to, depth);
        break;
    case LT_PATH_SEQUENCE: follow_sequence(walk, path, direction, from, to, depth); break;
    case LT_PATH_REPEAT: follow_repeat(walk, path, direction, from, to, depth); break;
    }
}

void lt_walk_from(lt_walk *walk, const lt_path *path, lt_direction direction, lt_id start,
                  lt_reached *reached)
{
    lt_reached from = {.ids = {start}, .count = 1};
    clear(reached);
    follow(walk, path, direction, &from, reached, 0);
}
