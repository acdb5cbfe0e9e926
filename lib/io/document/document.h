/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A file of any syntax, as a tree of keys and texts. */

#pragma once

#include <motion/camera.h>

typedef struct MotionNode MotionNode;

struct MotionNode {
  const char *key; /* NULL for an item of a list. */
  const char *text; /* A plain value, or several with spaces; or NULL. */
  const char *attributes; /* Of XML; see motion_node_get_attribute. */
  const char *fault; /* Why it cannot be used as a value, or NULL. */
  const MotionNode *alias; /* An earlier node that it stands for, or NULL. */
  MotionNode *parent;
  MotionNode *first; /* Its children. */
  MotionNode *last;
  MotionNode *next;
  size_t line; /* 0 if the file has none. */
  int depth;
};

typedef struct {
  const char *name;
  MotionNode root;
  GPtrArray *nodes; /* All but the root, in the file's order. */
  GStringChunk *texts;
  unsigned max_nodes;
} MotionDocument;

/* Clear the document afterwards, even after a failure. */
bool motion_document_parse (MotionDocument *document, const void *data,
    size_t size, const char *name, GError **error);
/* An empty one, for the reader of one syntax to fill. */
void motion_document_init (
    MotionDocument *document, const char *name, unsigned max_nodes);
void motion_document_clear (MotionDocument *document);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (MotionDocument, motion_document_clear)

/* The first child with that key, or NULL. `node` may be NULL. */
const MotionNode *motion_node_get_child (
    const MotionNode *node, const char *key);

/* The value of an XML element's attribute, or NULL. `node` may be NULL. */
const char *motion_node_get_attribute (
    const MotionNode *node, const char *name);

/* Every number in and under `node`, or under its "data" if it is a matrix in
 * OpenCV's or ROS's layout. Returns how many, or -1 with an error. */
int motion_document_get_numbers (const MotionDocument *document,
    const MotionNode *node, double *numbers, int capacity, GError **error);

/* The rest is for the readers of each syntax. Texts are copied. */
MotionNode *motion_document_add (MotionDocument *document, MotionNode *parent,
    const char *key, size_t line, GError **error);
void motion_document_set_text (
    MotionDocument *document, MotionNode *node, const char *text);
void motion_document_set_base64 (
    MotionDocument *document, MotionNode *node, const char *base64);

/* The text readers may overwrite their input. */
bool motion_document_read_yaml (
    MotionDocument *document, char *text, GError **error);
bool motion_document_read_ost (
    MotionDocument *document, char *text, GError **error);
bool motion_document_read_ini (
    MotionDocument *document, char *text, GError **error);
bool motion_document_read_xml (
    MotionDocument *document, const char *text, GError **error);
bool motion_document_read_npz (
    MotionDocument *document, const uint8_t *data, size_t size, GError **error);
