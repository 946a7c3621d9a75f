#include "algebra/path.h"

bool lt_path_reads(const lt_path *path, lt_direction walked, lt_direction read)
{
    if (!path->parts)
        return walked == read;
    if (path->kind == LT_PATH_INVERSE)
        walked = lt_direction_reverse(walked);
    for (const lt_path *part = path->parts; part; part = part->next)
        if (lt_path_reads(part, walked, read))
            return true;
    return false;
}

bool lt_path_may_be_empty(const lt_path *path)
{
    if (path->kind == LT_PATH_REPEAT && path->min == 0)
        return true;
    bool any = false;
    bool all = true;
    for (const lt_path *part = path->parts; part; part = part->next) {
        bool empty = lt_path_may_be_empty(part);
        any = any || empty;
        all = all && empty;
    }
    return path->kind == LT_PATH_SEQUENCE ? all : any;
}

bool lt_path_may_be_long(const lt_path *path)
{
    if (path->kind == LT_PATH_SEQUENCE || (path->kind == LT_PATH_REPEAT && path->max != 1))
        return true;
    for (const lt_path *part = path->parts; part; part = part->next)
        if (lt_path_may_be_long(part))
            return true;
    return false;
}

int lt_path_links_per_round(const lt_path *repeat)
{
    if (repeat->parts->kind != LT_PATH_SEQUENCE)
        return 1;
    int count = 0;
    for (const lt_path *part = repeat->parts->parts; part; part = part->next)
        count++;
    return count;
}
