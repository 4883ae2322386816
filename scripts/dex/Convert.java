import com.android.tools.r8.*;
import com.android.tools.r8.origin.Origin;
import java.io.*;
import java.nio.file.*;
import java.util.*;
import javax.tools.ToolProvider;

/**
 * Runs javac and then D8 or R8 for each line of its input, all in one process. A line has a folder, a mode and files,
 * between tabs. The modes are debug, release, no-desugaring (which keeps invoke-custom) and r8.
 */
public class Convert {
  public static void main(String[] args) throws IOException {
    ClassFileResourceProvider jdk = JdkClassFileProvider.fromJdkHome(Path.of(System.getProperty("java.home")));
    // D8 closes a provider that can be closed, and R8 cannot read the records among the JDK's internal classes.
    Set<String> descriptors = new HashSet<>(jdk.getClassDescriptors());
    descriptors.removeIf(descriptor -> !descriptor.startsWith("Ljava/"));
    ClassFileResourceProvider library = new ClassFileResourceProvider() {
      public Set<String> getClassDescriptors() { return descriptors; }
      public ProgramResource getProgramResource(String descriptor) { return jdk.getProgramResource(descriptor); }
    };
    for (String line : new BufferedReader(new InputStreamReader(System.in)).lines().toList()) {
      List<String> words = List.of(line.split("\t"));
      try {
        convert(Path.of(words.get(0)), words.get(1), words.subList(2, words.size()), library);
      } catch (CompilationFailedException failure) {
        System.err.println(words.get(0) + ": " + failure.getMessage());
      }
    }
  }

  static boolean compile(String version, Path classes, List<String> jars, List<String> inputs, OutputStream messages) {
    List<String> options = new ArrayList<>(List.of("-nowarn", "-proc:none", "-encoding", "UTF-8", "-source", version));
    options.addAll(List.of("-target", version, "-d", classes.toString(), "-cp", String.join(File.pathSeparator, jars)));
    options.addAll(inputs.stream().filter(path -> path.endsWith(".java")).toList());
    return ToolProvider.getSystemJavaCompiler().run(null, null, messages, options.toArray(String[]::new)) == 0;
  }

  static void convert(Path output, String mode, List<String> inputs, ClassFileResourceProvider library)
      throws IOException, CompilationFailedException {
    Path classes = Files.createDirectories(output.resolve("classes"));
    List<String> jars = inputs.stream().filter(path -> path.endsWith(".jar")).toList();
    // D8 refuses the sealed classes that Java 17 makes of some enums, so that version is only for what needs it.
    ByteArrayOutputStream messages = new ByteArrayOutputStream();
    if (!compile("11", classes, jars, inputs, OutputStream.nullOutputStream())
        && !compile("17", classes, jars, inputs, messages)) {
      System.err.println(messages.toString().lines().filter(line -> line.contains("error")).findFirst().orElse(""));
      return;
    }

    List<Path> program = new ArrayList<>(jars.stream().map(Path::of).toList());
    program.addAll(Files.walk(classes).filter(path -> path.toString().endsWith(".class")).sorted().toList());
    if (mode.equals("r8")) {
      List<String> rules = List.of("-keep class * { public static void main(java.lang.String[]); }", "-dontwarn **",
          "-keepclassmembers enum * { public static **[] values(); }",
          // Without its default methods, an interface would be initialised later than under Java.
          "-keep interface * { *; }");
      R8.run(R8Command.builder().addProgramFiles(program).addLibraryResourceProvider(library).setMinApiLevel(26)
          .addProguardConfiguration(rules, Origin.unknown()).setOutput(output, OutputMode.DexIndexed).build());
    } else {
      D8.run(D8Command.builder().addProgramFiles(program).addLibraryResourceProvider(library).setMinApiLevel(26)
          .setMode(mode.equals("release") ? CompilationMode.RELEASE : CompilationMode.DEBUG)
          .setDisableDesugaring(mode.equals("no-desugaring")).setOutput(output, OutputMode.DexIndexed).build());
    }
  }
}
