#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "libcore/error.hpp"
#include "libcore/formula.hpp"
#include "rbmo/analysis/study_source.hpp"
#include "rbmo/io/schema/key.hpp"
#include "rbmo/io/study/toml_value.hpp"

namespace rbmo::io {

struct TableKind;
struct TableSource;

/// A study's text, parsed and with its overrides applied.
struct Document {
  /// Throws `InputError`. `name` stands for the text in messages, and paths in it are relative to `folder`.
  Document(std::string text, std::string name, std::filesystem::path folder, LoadOptions options);

  std::string text, name;
  std::filesystem::path folder;
  LoadOptions options;
  TomlValue root;
  std::vector<TableSummary> tables;  // Those that were read since a reader last took them.
  std::function<void(const TableSource&, const TableKind&)>
      before_table;  // Told of each file of a table; may be empty.
};

/// A place in a study, whether or not the file has anything there, with the schema's key for it. A value is checked
/// against that key as it is read, and an absent one gives the key's default. A reading that fails throws an
/// `InputError` with the file, the line and the dotted key.
class Node {
 public:
  /// The top of the study.
  explicit Node(std::shared_ptr<Document> document);

  /// Whether the study has anything here.
  explicit operator bool() const { return value_ != nullptr; }
  [[nodiscard]] bool is_table() const { return holds(TomlValue::Kind::table); }
  [[nodiscard]] bool is_array() const { return holds(TomlValue::Kind::array); }
  [[nodiscard]] bool is_text() const { return holds(TomlValue::Kind::text); }
  [[nodiscard]] bool is_number() const { return holds(TomlValue::Kind::number); }

  /// The entry of a table. Throws `std::logic_error` if the schema has no such key.
  [[nodiscard]] Node operator[](const std::string& name) const;
  /// The same for a name that the schema need not have, such as the role of a column.
  [[nodiscard]] Node find(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const { return value_ != nullptr && value_->find(name) != nullptr; }
  /// The place that a dotted key names below this one, for messages. It checks nothing.
  [[nodiscard]] Node descend(const std::string& dotted) const;
  /// The same place as a table of data, for a key that `may_be_data`.
  [[nodiscard]] Node as_data() const;
  /// The entries of a table, in the file's order; none if it is absent.
  [[nodiscard]] std::vector<Node> entries() const;
  /// The items of a list; none if it is absent.
  [[nodiscard]] std::vector<Node> items() const;
  /// Either of these, and none for a plain value. It checks nothing.
  [[nodiscard]] std::vector<Node> children() const;

  /// Refuses each entry that the schema lacks for a table of this kind, and suggests the near one.
  void check_keys() const;
  /// The same with a list of names that the study itself defines.
  void check_keys(const std::vector<std::string>& known) const;

  [[nodiscard]] double number() const;
  /// None if it is absent, whatever its default.
  [[nodiscard]] std::optional<double> optional_number() const;
  /// Any finite number, whatever the key's bounds.
  [[nodiscard]] double finite() const;
  [[nodiscard]] std::size_t whole() const;
  /// With a lower limit than the key's.
  [[nodiscard]] std::size_t whole(std::size_t most) const;
  [[nodiscard]] std::optional<std::size_t> optional_whole() const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::string text() const;
  /// The position of its text among the key's choices.
  template <class Enum>
  [[nodiscard]] Enum choice() const {
    return static_cast<Enum>(position_in(*key().choices));
  }
  /// The position of its text among these names.
  [[nodiscard]] std::size_t position_in(const std::vector<std::string>& names) const;
  /// A number, or a formula of these names. The caller checks its bounds.
  [[nodiscard]] Formula formula(const std::vector<std::string>& names) const;
  /// Whether it is the name of a file to read. A solver's output is none, since it lies in the scratch folder.
  [[nodiscard]] bool names_file() const;
  /// The file that it names, which must exist. From now on its contents are part of the value's canonical text.
  [[nodiscard]] std::filesystem::path file() const;
  /// Makes this text count as part of the contents of that file.
  void add_to_checksum(const std::string& text) const;

  /// `problem` continues a sentence whose subject is the key: "is -1, but ...".
  [[nodiscard]] std::string message(const std::string& problem) const;
  [[noreturn]] void fail(const std::string& problem) const { throw InputError(message(problem)); }
  /// Returns `work()`, and gives any `KeyError` of it its place below this node.
  template <class Work>
  auto locate(const Work& work) const {
    try {
      return work();
    } catch (const KeyError& error) {
      descend(error.key()).fail(error.problem());
    }
  }

  [[nodiscard]] bool is_in_schema() const { return key_ != nullptr; }
  /// Throws `std::logic_error` if the schema has none.
  [[nodiscard]] const schema::Key& key() const;
  /// False for a key that only other kinds of its table have.
  [[nodiscard]] bool applies() const { return applies_; }
  /// Null if it is absent.
  [[nodiscard]] const TomlValue* value() const { return value_; }
  /// In its table, or its index in its list.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] Document& document() const { return *document_; }
  [[nodiscard]] Node root() const { return Node(document_); }

 private:
  [[nodiscard]] bool holds(TomlValue::Kind kind) const { return value_ != nullptr && value_->kind == kind; }
  /// The text of the key that decides this table's kind; empty if there is none.
  [[nodiscard]] std::string_view kind() const;
  [[nodiscard]] Node child(const std::string& name, TomlValue* value) const;
  void check_length() const;
  /// The key's default, if the value is absent and that is of this type.
  template <class Type>
  [[nodiscard]] const Type* fallback() const {
    return value_ == nullptr && key_ != nullptr ? std::get_if<Type>(&key_->fallback) : nullptr;
  }
  [[noreturn]] void expected(const std::string& what) const;

  std::shared_ptr<Document> document_;
  TomlValue* value_ = nullptr;
  const TomlValue* nearest_ = nullptr;  // The value itself, or else its nearest ancestor that exists.
  const schema::Key* key_ = nullptr;    // The items of a list have the list's.
  bool applies_ = true;
  std::string name_, path_;
};

}  // namespace rbmo::io
