#include "base/xml_tree.h"

#include <string.h>

#include "base/error.h"

enum {
    MAX_DEPTH = 32,
    MAX_ELEMENTS = 200000,
};

typedef struct {
    PitXml *root, *open, *last; /* the third is the element that was closed just now, or NULL */
    int depth, count;
} Parser;

static void start_element(G_GNUC_UNUSED GMarkupParseContext *context, const char *name,
                          const char **keys, const char **values, gpointer data, GError **error)
{
    Parser *parser = data;
    const char *colon = strrchr(name, ':');

    if (++parser->depth > MAX_DEPTH || ++parser->count > MAX_ELEMENTS ||
        (parser->root && !parser->open)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "it is not one tree of at most %d elements and %d levels", MAX_ELEMENTS,
                    MAX_DEPTH);
        return;
    }
    PitXml *element = g_new(PitXml, 1);
    *element = (PitXml){ g_strdup(colon ? colon + 1 : name), .parent = parser->open };
    for (; *keys; keys++, values++) {
        char **member = g_str_equal(*keys, "id")           ? &element->id
                        : g_str_equal(*keys, "joinphrase") ? &element->joinphrase
                                                           : NULL;

        if (member && !*member)
            *member = g_strdup(*values);
    }
    *(parser->last   ? &parser->last->next
      : parser->open ? &parser->open->child
                     : &parser->root) = element;
    parser->open = element;
    parser->last = NULL;
}

static void end_element(G_GNUC_UNUSED GMarkupParseContext *context, G_GNUC_UNUSED const char *name,
                        gpointer data, G_GNUC_UNUSED GError **error)
{
    Parser *parser = data;

    parser->depth--;
    parser->last = parser->open;
    parser->open = parser->open->parent;
}

static void take_text(G_GNUC_UNUSED GMarkupParseContext *context, const char *text, gsize size,
                      gpointer data, G_GNUC_UNUSED GError **error)
{
    PitXml *element = ((Parser *)data)->open;

    if (element && !element->child && size > 0)
        element->text = g_string_append_len(element->text ? element->text : g_string_new(NULL),
                                            text, (gssize)size);
}

PitXml *pit_xml_parse(GBytes *bytes, GError **error)
{
    static const GMarkupParser handlers = { start_element, end_element, take_text, NULL, NULL };
    Parser parser = { 0 };
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&handlers, G_MARKUP_TREAT_CDATA_AS_TEXT, &parser, NULL);
    g_autoptr(GError) flaw = NULL;
    gsize size = 0;
    const char *text = g_bytes_get_data(bytes, &size);

    if (g_markup_parse_context_parse(context, size ? text : "", (gssize)size, &flaw) &&
        g_markup_parse_context_end_parse(context, &flaw) && parser.root)
        return parser.root;
    pit_xml_free(parser.root);
    g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "the reply is no usable XML: %s",
                flaw ? flaw->message : "it has no element");
    return NULL;
}

void pit_xml_free(PitXml *root)
{
    for (PitXml *element = root, *next; element; element = next) {
        if ((next = g_steal_pointer(&element->child)))
            continue;
        next = element->next ? element->next : element->parent;
        g_free(element->name);
        g_free(element->id);
        g_free(element->joinphrase);
        if (element->text)
            g_string_free(element->text, TRUE);
        g_free(element);
    }
}

static const PitXml *find_from(const PitXml *element, const char *name, gsize length)
{
    while (element && (strncmp(element->name, name, length) != 0 || element->name[length]))
        element = element->next;
    return element;
}

const PitXml *pit_xml_find(const PitXml *parent, const char *path)
{
    while (parent && *path) {
        const gsize length = strcspn(path, "/");

        parent = find_from(parent->child, path, length);
        path += length + (path[length] == '/');
    }
    return parent;
}

const char *pit_xml_text(const PitXml *parent, const char *path)
{
    const PitXml *element = pit_xml_find(parent, path);

    return element && element->text ? element->text->str : NULL;
}

const PitXml *pit_xml_next(const PitXml *element)
{
    return find_from(element->next, element->name, strlen(element->name));
}
