// Times one job of a peer, with the input already in memory, and prints its best time in seconds.
// Usage: peers validate|compile|tree SCHEMA DOCUMENT RUNS
#include <libxml/xmlschemas.h>
#include <pugixml.hpp>

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <functional>
#include <sstream>
#include <string>

static xmlSchemaPtr compile(const char *path) {
  xmlSchemaParserCtxtPtr context = xmlSchemaNewParserCtxt(path);
  xmlSchemaPtr schema = xmlSchemaParse(context);
  xmlSchemaFreeParserCtxt(context);
  return schema;
}

static double seconds_now() {
  timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  std::stringstream bytes;
  bytes << std::ifstream(argv[3]).rdbuf();
  const std::string job_name = argv[1], document = bytes.str();
  xmlSchemaValidCtxtPtr validator = xmlSchemaNewValidCtxt(compile(argv[2]));
  std::function<bool()> job = [&] { return compile(argv[2]) != nullptr; };
  if (job_name == "tree") job = [&] { return pugi::xml_document().load_buffer(document.data(), document.size()); };
  if (job_name == "validate")
    job = [&] {
      xmlParserInputBufferPtr input =
          xmlParserInputBufferCreateMem(document.data(), document.size(), XML_CHAR_ENCODING_NONE);
      return xmlSchemaValidateStream(validator, input, XML_CHAR_ENCODING_NONE, nullptr, nullptr) == 0;
    };
  double best = 1e9;
  for (int runs = std::atoi(argv[4]); runs > 0; runs--) {
    double start = seconds_now();
    if (!job()) return 1;
    double taken = seconds_now() - start;
    if (taken < best) best = taken;
  }
  std::printf("%.9f\n", best);
}
