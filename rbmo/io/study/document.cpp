#include "rbmo/study/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/study/value.hpp"

namespace rbmo::study {

struct Source {
  std::string text, name;
  std::filesystem::path folder;
  std::vector<std::string> overrides;
  Value root;
  std::shared_ptr<const damage::GrowthFunction> function;
  std::vector<io::TableSummary> tables;
};

namespace {

using Kind = Value::Kind;

std::string describe(const Value& value) {
  switch (value.kind) {
    case Kind::table:
      return "a table";
    case Kind::array:
      return "a list";
    case Kind::text:
      return fmt::format("'{}'", value.text.substr(0, 80));
    case Kind::boolean:
      return value.number != 0 ? "true" : "false";
    case Kind::number:
      break;
  }
  return fmt::format("{}", value.number);
}

std::string canonical(const Value& value) {
  if (value.file_checksum != 0) return fmt::format("<file {:016x}>", value.file_checksum);
  if (value.kind == Kind::text) return fmt::format("{}'{}'", value.text.size(), value.text);
  if (value.kind != Kind::table && value.kind != Kind::array) return describe(value);
  std::vector<std::string> parts;
  for (const Value& child : value.children) parts.push_back(child.key + "=" + canonical(child) + ";");
  std::ranges::sort(parts);
  std::string text = "{";
  for (const std::string& part : parts) text += part;
  return text + "}";
}

}  // namespace

Node Node::parse(const std::string& text, const std::string& name, const std::filesystem::path& folder,
                 const std::vector<std::string>& overrides) {
  Node node;
  node.source_ = std::make_shared<Source>(Source{text, name, folder, overrides, parse_toml(text, name)});
  node.nearest_ = node.value_ = &node.source_->root;
  node.value_->line = 0;
  for (const std::string& assignment : overrides) apply_override(*node.value_, assignment);
  return node;
}

Node Node::load(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return parse(read_text(file), file.string(), std::filesystem::absolute(file).parent_path(), overrides);
}

Node Node::with(const std::vector<std::string>& overrides) const {
  std::vector<std::string> all = source_->overrides;
  all.insert(all.end(), overrides.begin(), overrides.end());
  Node node = parse(source_->text, source_->name, source_->folder, all);
  node.source_->function = source_->function;
  return node;
}

Node Node::with_function(std::shared_ptr<const damage::GrowthFunction> function) const {
  Node node = with({});
  node.source_->function = std::move(function);
  return node;
}

bool Node::is_table() const { return value_ != nullptr && value_->kind == Kind::table; }
bool Node::is_array() const { return value_ != nullptr && value_->kind == Kind::array; }
bool Node::is_text() const { return value_ != nullptr && value_->kind == Kind::text; }
bool Node::is_number() const { return value_ != nullptr && value_->kind == Kind::number; }

Node Node::child(const std::string& key, Value* value) const {
  Node node = *this;
  node.value_ = value;
  if (value != nullptr) node.nearest_ = value;
  node.key_ = key;
  node.path_ = path_.empty() ? key : path_ + "." + key;
  return node;
}

Node Node::operator[](const std::string& key) const {
  if (value_ != nullptr && !is_table() && !is_array()) expected("a table");
  return child(key, value_ != nullptr ? value_->find(key) : nullptr);
}

Node Node::descend(const std::string& dotted) const {
  Node node = *this;
  if (dotted.empty()) return node;
  for (const std::string& key : split(dotted, '.')) node = node.child(key, node ? node.value_->find(key) : nullptr);
  return node;
}

std::vector<Node> Node::entries() const {
  std::vector<Node> nodes;
  if (value_ == nullptr) return nodes;
  if (!is_table()) expected("a table");
  for (Value& entry : value_->children) nodes.push_back(child(entry.key, &entry));
  return nodes;
}

std::vector<Node> Node::items() const {
  std::vector<Node> nodes;
  if (value_ == nullptr) return nodes;
  if (!is_array()) expected("a list");
  for (Value& item : value_->children) nodes.push_back(child(item.key, &item));
  return nodes;
}

void Node::allow(const std::vector<std::string>& keys) const {
  for (const Node& entry : entries()) {
    if (std::ranges::count(keys, entry.key()) == 0) entry.fail("is not a key here: " + suggest(entry.key(), keys));
  }
}

double Node::number() const {
  if (!is_number() || !std::isfinite(value_->number)) expected("a finite number");
  return value_->number;
}

double Node::positive() const {
  if (!is_number() || number() <= 0) expected("a number above 0");
  return number();
}

double Node::non_negative() const {
  if (!is_number() || number() < 0) expected("a number, 0 or more");
  return number();
}

double Node::share(double otherwise, double least) const {
  if (value_ == nullptr) return otherwise;
  if (number() <= 0 || number() < least || number() >= 1) {
    expected(fmt::format("{} {} and below 1, as {} is", least > 0 ? "at least" : "above", least, otherwise));
  }
  return number();
}

std::size_t Node::whole(std::size_t least, std::size_t most) const {
  const double value = is_number() ? value_->number : -1;
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
    expected(fmt::format("a whole number from {} to {}", least, most));
  }
  return static_cast<std::size_t>(value);
}

bool Node::boolean() const {
  if (value_ == nullptr || value_->kind != Kind::boolean) expected("true or false");
  return value_->number != 0;
}

std::string Node::text() const {
  if (!is_text()) expected("text in quotes");
  return value_->text;
}

std::size_t Node::choice(const std::vector<std::string>& choices) const {
  if (!is_text()) expected(choices.empty() ? "a name, though none is defined" : list_words(choices));
  const auto found = std::ranges::find(choices, value_->text);
  if (found == choices.end()) {
    fail(fmt::format("is {}, which is not known: {}", describe(*value_), suggest(value_->text, choices)));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

Formula Node::formula(const std::vector<std::string>& names) const {
  if (is_number() && !std::isnan(value_->number)) return value_->number;
  if (!is_text()) expected("a number, or a formula in quotes");
  return locate([&] { return Formula(value_->text, names); });
}

std::filesystem::path Node::file() const {
  std::filesystem::path path = folder() / text();
  try {
    value_->file_checksum = checksum(read_bytes(path)) | 1;
  } catch (const FileError& error) {
    fail(fmt::format("must name a file, relative to the study: {}", error.what()));
  }
  return path;
}

void Node::add_to_fingerprint(const std::string& text) const {
  value_->file_checksum = checksum(fmt::format("{} {}", value_->file_checksum, text)) | 1;
}

Node Node::root() const {
  Node node;
  node.source_ = source_;
  node.nearest_ = node.value_ = &source_->root;
  return node;
}

void Node::record_table(io::TableSummary summary) const {
  std::vector<io::TableSummary>& tables = source_->tables;
  const auto old = std::ranges::find(tables, summary.key, &io::TableSummary::key);
  (old == tables.end() ? tables.emplace_back() : *old) = std::move(summary);
}

std::vector<io::TableSummary> Node::tables() const { return source_->tables; }

void Node::expected(const std::string& what) const {
  if (value_ == nullptr) fail("is missing: it must be " + what);
  fail(fmt::format("is {}, but it must be {}", describe(*value_), what));
}

void Node::fail(const std::string& problem) const {
  const std::size_t line = nearest_->line;
  const std::string place = line > 0 ? fmt::format("{}:{}", source_->name, line) : source_->name;
  const std::string origin =
      nearest_->set_by.empty() ? quote_line(source_->text, line) : "\n      | --set " + nearest_->set_by.substr(0, 200);
  throw InputError(fmt::format("{}: {} {}{}", place, path_.empty() ? "the study" : path_, problem, origin));
}

std::string Node::fingerprint() const { return value_ != nullptr ? canonical(*value_) : ""; }
const std::filesystem::path& Node::folder() const { return source_->folder; }
const std::string& Node::source_name() const { return source_->name; }
const std::string& Node::source_text() const { return source_->text; }
const std::vector<std::string>& Node::overrides() const { return source_->overrides; }
const std::shared_ptr<const damage::GrowthFunction>& Node::function() const { return source_->function; }

}  // namespace rbmo::study
