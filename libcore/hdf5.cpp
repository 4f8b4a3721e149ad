#include "libcore/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <functional>
#include <mutex>
#include <optional>
#include <string_view>

#include "libcore/error.hpp"
#include "libcore/hdf5_chunk.hpp"
#include "libcore/memory.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::hdf5 {
namespace {

/// 256 kB of doubles, so that a chunk fits in the cache of 1 MB that HDF5 keeps for a dataset.
constexpr hsize_t values_in_chunk = 32768;
/// The level that a dataset states. It serves only a program that writes to the file.
constexpr unsigned deflate_level = 1;

/// HDF5 may be built without thread safety, so one lock guards every use. By default it also prints its errors.
std::unique_lock<std::mutex> enter_library() {
  static std::mutex guard;
  std::unique_lock lock(guard);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return lock;
}

template <class Status>
Status checked(Status status, const std::string& what) {
  if (status < 0) throw FileError(what);
  return status;
}

class Handle {
 public:
  Handle(hid_t id, const std::string& what) : id_(checked(id, what)) {}
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// An array as HDF5 takes it. Strings have a fixed length, since those of varying length get no checksum.
struct Packed {
  hid_t type;
  const void* data;
  std::string text;
};

Packed pack(const Values& values) {
  if (const auto* v = std::get_if<std::vector<double>>(&values)) return {H5Tcopy(H5T_NATIVE_DOUBLE), v->data()};
  if (const auto* v = std::get_if<std::vector<float>>(&values)) return {H5Tcopy(H5T_NATIVE_FLOAT), v->data()};
  if (const auto* v = std::get_if<std::vector<std::uint64_t>>(&values)) return {H5Tcopy(H5T_NATIVE_UINT64), v->data()};
  const auto& strings = std::get<std::vector<std::string>>(values);
  std::size_t width = 1;
  for (const std::string& text : strings) width = std::max(width, text.size());
  Packed packed{H5Tcopy(H5T_C_S1), nullptr};
  H5Tset_size(packed.type, width);
  H5Tset_strpad(packed.type, H5T_STR_NULLPAD);
  H5Tset_cset(packed.type, H5T_CSET_UTF8);
  for (const std::string& text : strings) packed.text += text + std::string(width - text.size(), '\0');
  return packed;
}

void make_groups(hid_t file, const std::string& path) {
  if (path.empty()) return;
  const std::size_t slash = path.rfind('/');
  make_groups(file, slash == std::string::npos ? "" : path.substr(0, slash));
  if (H5Lexists(file, path.c_str(), H5P_DEFAULT) > 0) return;
  const Handle options(H5Pcreate(H5P_GROUP_CREATE), path);
  H5Pset_obj_track_times(options, false);
  const Handle group(H5Gcreate2(file, path.c_str(), H5P_DEFAULT, options, H5P_DEFAULT), path);
}

/// A dataset of numbers, ready to be written.
struct Chunks {
  hsize_t rows = 0;  // Of each.
  std::vector<std::string> filtered;
};

/// For each entry. An attribute, a single value and an empty array have no rows, and strings are left to HDF5.
std::vector<Chunks> chunks_of(const Archive& archive) {
  struct Piece {
    std::string_view values;
    std::size_t width, count, dataset, position;
  };
  std::vector<Chunks> datasets;
  std::vector<Piece> pieces;
  for (const auto& [key, array] : archive) {
    Chunks& chunks = datasets.emplace_back();
    if (key.find('@') != std::string::npos || array.shape.empty()) continue;
    const auto cut = [&, rows = array.shape[0]]<class Item>(const std::vector<Item>& items) {
      if (items.empty()) return;
      chunks.rows = std::clamp<hsize_t>(values_in_chunk / (items.size() / rows), 1, rows);
      if constexpr (std::is_arithmetic_v<Item>) {
        const std::size_t count = chunks.rows * (items.size() / rows), bytes = count * sizeof(Item);
        const std::string_view all(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item));
        for (std::size_t start = 0; start < all.size(); start += bytes) {
          pieces.push_back(
              {all.substr(start, bytes), sizeof(Item), count, datasets.size() - 1, chunks.filtered.size()});
          chunks.filtered.emplace_back();
        }
      }
    };
    std::visit(cut, array.values);
  }
  parallel_for(pieces.size(), [&](std::size_t i) {
    const Piece& piece = pieces[i];
    datasets[piece.dataset].filtered[piece.position] = filtered_chunk(piece.values, piece.width, piece.count);
  });
  return datasets;
}

void write(hid_t file, const std::string& key, const Array& array, const Chunks& chunks) {
  const std::string what = "cannot encode " + key;
  const Packed packed = pack(array.values);
  const Handle type(packed.type, what);
  const void* data = packed.data != nullptr ? packed.data : packed.text.data();
  std::vector<hsize_t> shape(array.shape.begin(), array.shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr), what);

  if (const std::size_t at = key.find('@'); at != std::string::npos) {
    make_groups(file, key.substr(0, at));
    const std::string owner = "/" + key.substr(0, at);
    const Handle attribute(H5Acreate_by_name(file, owner.c_str(), key.c_str() + at + 1, type, space, H5P_DEFAULT,
                                             H5P_DEFAULT, H5P_DEFAULT),
                           what);
    checked(H5Awrite(attribute, type, data), what);
    return;
  }
  if (const std::size_t slash = key.rfind('/'); slash != std::string::npos) make_groups(file, key.substr(0, slash));
  const Handle options(H5Pcreate(H5P_DATASET_CREATE), what);
  H5Pset_obj_track_times(options, false);
  const auto count = static_cast<hsize_t>(H5Sget_simple_extent_npoints(space));
  if (chunks.rows > 0) {
    shape[0] = chunks.rows;
    checked(H5Pset_chunk(options, static_cast<int>(shape.size()), shape.data()), what);
    checked(H5Pset_shuffle(options), what);
    checked(H5Pset_deflate(options, deflate_level), what);
    checked(H5Pset_fletcher32(options), what);
  }
  const Handle dataset(H5Dcreate2(file, key.c_str(), type, space, H5P_DEFAULT, options, H5P_DEFAULT), what);
  std::vector<hsize_t> start(shape.size());
  for (const std::string& chunk : chunks.filtered) {
    checked(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, start.data(), chunk.size(), chunk.data()), what);
    start[0] += chunks.rows;
  }
  if (count > 0 && chunks.filtered.empty()) checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data), what);
}

using Reader = std::function<herr_t(hid_t type, void* data)>;

std::optional<Array> read_array(hid_t type, hid_t space, const Reader& reader, const std::string& what) {
  std::vector<hsize_t> shape(static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(space), what)));
  H5Sget_simple_extent_dims(space, shape.data(), nullptr);
  const auto count = static_cast<std::size_t>(checked(H5Sget_simple_extent_npoints(space), what));
  const std::size_t width = H5Tget_size(type);
  check_memory(static_cast<double>(count) * static_cast<double>(width), "an entry of the HDF5 file",
               "if it is not damaged, open it with more memory");
  const auto load = [&](auto values, hid_t as) {
    if (count > 0) checked(reader(as, values.data()), what);
    return values;
  };

  Array array{.shape = {shape.begin(), shape.end()}};
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_FLOAT && width == sizeof(float)) {
    array.values = load(std::vector<float>(count), H5T_NATIVE_FLOAT);
  } else if (kind == H5T_FLOAT) {
    array.values = load(std::vector<double>(count), H5T_NATIVE_DOUBLE);
  } else if (kind == H5T_INTEGER) {
    array.values = load(std::vector<std::uint64_t>(count), H5T_NATIVE_UINT64);
  } else if (kind == H5T_STRING && H5Tis_variable_str(type) == 0) {
    const std::string text = load(std::string(count * width, '\0'), type);
    std::vector<std::string> strings;
    for (std::size_t i = 0; i < count; ++i) {
      const std::string padded = text.substr(i * width, width);
      strings.push_back(padded.substr(0, padded.find_last_not_of('\0') + 1));
    }
    array.values = std::move(strings);
  } else {
    return {};
  }
  return array;
}

template <class Info>
herr_t collect_name(hid_t /*owner*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

void read_attributes(hid_t object, const std::string& path, Archive& archive) {
  const std::string what = "the attributes of '/" + path + "' cannot be read";
  std::vector<std::string> names;
  checked(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_name<H5A_info_t>, &names), what);
  for (const std::string& name : names) {
    const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), what);
    const Handle type(H5Aget_type(attribute), what), space(H5Aget_space(attribute), what);
    const Reader reader = [&](hid_t as, void* data) { return H5Aread(attribute, as, data); };
    if (auto array = read_array(type, space, reader, what)) archive[path + "@" + name] = std::move(*array);
  }
}

void read_objects(hid_t file, Archive& archive) {
  std::vector<std::string> paths;
  checked(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, collect_name<H5L_info_t>, &paths),
          "its groups cannot be listed");
  for (const std::string& path : paths) {
    throw_if_cancelled();
    const std::string what = "'" + path + "' cannot be read";
    const Handle object(H5Oopen(file, path.c_str(), H5P_DEFAULT), what);
    read_attributes(object, path, archive);
    if (H5Iget_type(object) != H5I_DATASET) continue;
    const Handle type(H5Dget_type(object), what), space(H5Dget_space(object), what);
    const Reader reader = [&](hid_t as, void* data) {
      return H5Dread(object, as, H5S_ALL, H5S_ALL, H5P_DEFAULT, data);
    };
    if (auto array = read_array(type, space, reader, what)) archive[path] = std::move(*array);
  }
}

/// Makes the in-memory driver keep its file in a string of ours, which outlives the closed file.
H5FD_file_image_callbacks_t callbacks_into(std::string& image) {
  static constexpr auto resize = [](void*, std::size_t size, H5FD_file_image_op_t, void* owner) -> void* {
    try {
      static_cast<std::string*>(owner)->resize(size);
    } catch (const std::bad_alloc&) {
      return nullptr;
    }
    return static_cast<std::string*>(owner)->data();
  };
  return {.image_malloc = [](std::size_t size, H5FD_file_image_op_t op,
                             void* owner) { return resize(nullptr, size, op, owner); },
          .image_memcpy = [](void* to, const void* from, std::size_t size, H5FD_file_image_op_t,
                             void*) { return std::memcpy(to, from, size); },
          .image_realloc = resize,
          .image_free = [](void*, H5FD_file_image_op_t, void*) -> herr_t { return 0; },
          .udata_copy = [](void* owner) { return owner; },
          .udata_free = [](void*) -> herr_t { return 0; },
          .udata = &image};
}

}  // namespace

std::string encode(const Archive& archive) {
  const std::vector<Chunks> datasets = chunks_of(archive);
  const auto lock = enter_library();
  const std::string what = "cannot make an HDF5 file in memory";
  std::string image;
  {
    const Handle access(H5Pcreate(H5P_FILE_ACCESS), what), options(H5Pcreate(H5P_FILE_CREATE), what);
    H5FD_file_image_callbacks_t callbacks = callbacks_into(image);
    checked(H5Pset_fapl_core(access, 1, false), what);
    checked(H5Pset_file_image_callbacks(access, &callbacks), what);
    checked(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110), what);  // Its metadata have checksums.
    H5Pset_obj_track_times(options, false);
    const Handle file(H5Fcreate("rbmo-image-in-memory", H5F_ACC_TRUNC, options, access), what);
    auto chunks = datasets.begin();
    for (const auto& [key, array] : archive) {
      throw_if_cancelled();
      write(file, key, array, *chunks++);
    }
    checked(H5Fflush(file, H5F_SCOPE_GLOBAL), what);
  }
  return image;
}

bool has_signature(const std::filesystem::path& path) {
  std::array<char, 8> start{};
  std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  return std::string_view(start.data(), start.size()) == "\x89HDF\r\n\x1a\n";
}

Archive read(const std::filesystem::path& path, bool root_attributes_only) {
  const auto lock = enter_library();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), "HDF5 cannot start");
  H5Pset_file_locking(access, false, true);  // The file is only ever replaced whole, and network drives refuse locks.
  const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access), "it is cut short, or its header is altered");
  Archive archive;
  read_attributes(file, "", archive);
  if (!root_attributes_only) read_objects(file, archive);
  return archive;
}

}  // namespace rbmo::hdf5
