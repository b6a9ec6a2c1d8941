// Package model saves and loads fitted models: an [svm.Model] or a [regress.Model],
// with the names of its features and classes. It is the file that the command
// writes with --model, and reads in predict.
//
// A file is one JSON object, whose "format" is "orthant-model". Numbers are stored
// exactly, so a loaded model predicts what the saved one did.
//
// The format can grow in two ways. A field that changes no prediction may be added to
// any version, and readers ignore the fields that they do not know. Anything else,
// such as a new kernel or loss, needs a higher "version". A release reads every
// version up to its own [Version], and refuses a later one with [ErrVersion].
package model
