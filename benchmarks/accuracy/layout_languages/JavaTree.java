import static java.util.regex.Matcher.quoteReplacement;

import com.sun.source.util.JavacTask;
import java.util.Scanner;
import java.util.regex.Pattern;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaFileObject;
import javax.tools.ToolProvider;

/** For each path on standard input, prints the file as javac parsed it, or an empty line if it has errors. */
class JavaTree {
    // The white space in one does not count.
    static final Pattern DOC_COMMENT = Pattern.compile("/\\*\\*.*?\\*/");

    public static void main(String[] arguments) throws Exception {
        var compiler = ToolProvider.getSystemJavaCompiler();
        var files = compiler.getStandardFileManager(null, null, java.nio.charset.StandardCharsets.UTF_8);
        for (var paths = new Scanner(System.in); paths.hasNextLine(); ) {
            var errors = new DiagnosticCollector<JavaFileObject>();
            var file = files.getJavaFileObjects(paths.nextLine());
            var task = (JavacTask) compiler.getTask(null, files, errors, null, null, file);
            var tree = task.parse().iterator().next().toString().replaceAll("[\r\n]", " ");
            tree = DOC_COMMENT.matcher(tree).replaceAll(doc -> quoteReplacement(doc.group().replaceAll("\\s", "")));
            System.out.println(errors.getDiagnostics().isEmpty() ? tree : "");
        }
    }
}
