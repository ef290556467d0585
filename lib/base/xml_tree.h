/* A small XML document as a tree, for replies that are easier to walk than to stream. */
#pragma once

#include <glib.h>

typedef struct PitXml {
    char *name; /* without a namespace's prefix */
    char *id;   /* the attribute of that name, or NULL */
    char *joinphrase;
    GString *text;
    struct PitXml *parent, *child, *next;
} PitXml;

/* Returns the root element. */
PitXml *pit_xml_parse(GBytes *bytes, GError **error);
void pit_xml_free(PitXml *root);

/* The first element at `path`, whose names are parted by slashes. `parent` may be NULL. */
const PitXml *pit_xml_find(const PitXml *parent, const char *path);
/* Its text, or NULL if it is missing or empty. */
const char *pit_xml_text(const PitXml *parent, const char *path);
/* The next sibling of the same name. */
const PitXml *pit_xml_next(const PitXml *element);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitXml, pit_xml_free)
