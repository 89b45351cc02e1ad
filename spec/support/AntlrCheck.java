// Runs ANTLR, javac and the generated parsers in one JVM, since starting one is most of the cost.
// Each argument is a folder with one grammar and some .dsl files. Prints "PATH accepted" or "PATH refused WHY" for each.
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.*;
import javax.tools.ToolProvider;
import org.antlr.v4.runtime.*;

public class AntlrCheck {
  static List<String> files(File folder, String ending) {
    List<String> paths = new ArrayList<>();
    for (File file : folder.listFiles()) if (file.getName().endsWith(ending)) paths.add(file.getPath());
    return paths;
  }

  static void report(String path, String complaint) {
    System.out.println(path + (complaint == null ? " accepted" : " refused " + complaint.replace('\n', ' ')));
  }

  static String build(File folder, String grammar) {
    org.antlr.v4.Tool tool = new org.antlr.v4.Tool(new String[] {"-Werror", "-visitor", grammar});
    tool.processGrammarsOnCommandLine();
    if (tool.getNumErrors() > 0) return "by ANTLR";
    List<String> arguments = files(folder, ".java");
    arguments.addAll(List.of("-nowarn", "-proc:none", "-cp", System.getProperty("java.class.path")));
    return ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(new String[0])) == 0 ? null : "by javac";
  }

  static String parse(ClassLoader loader, String name, String path) throws Exception {
    List<String> complaints = new ArrayList<>();
    BaseErrorListener listener = new BaseErrorListener() {
      @Override public void syntaxError(Recognizer<?, ?> r, Object o, int line, int column, String text, RecognitionException e) {
        complaints.add(line + ":" + column + " " + text.substring(0, Math.min(text.length(), 200)));
      }
    };
    Lexer lexer = (Lexer) loader.loadClass(name + "Lexer").getConstructor(CharStream.class).newInstance(CharStreams.fromFileName(path));
    Parser parser = (Parser) loader.loadClass(name + "Parser").getConstructor(TokenStream.class).newInstance(new CommonTokenStream(lexer));
    for (Recognizer<?, ?> each : List.of(lexer, parser)) {
      each.removeErrorListeners();
      each.addErrorListener(listener);
    }
    parser.getClass().getMethod(parser.getRuleNames()[0]).invoke(parser);
    return complaints.isEmpty() ? null : complaints.get(0);
  }

  public static void main(String[] folders) throws Exception {
    for (String path : folders) {
      File folder = new File(path);
      String grammar = files(folder, ".g4").get(0), complaint = build(folder, grammar);
      report(grammar, complaint);
      if (complaint != null) continue;
      ClassLoader loader = new URLClassLoader(new URL[] {folder.toURI().toURL()}, AntlrCheck.class.getClassLoader());
      String name = new File(grammar).getName().replace(".g4", "");
      for (String document : files(folder, ".dsl")) report(document, parse(loader, name, document));
    }
  }
}
