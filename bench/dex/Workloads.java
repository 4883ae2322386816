import com.jcraft.jzlib.DeflaterOutputStream;
import com.jcraft.jzlib.InflaterInputStream;
import java.io.*;
import org.apache.commons.codec.binary.Base64;
import org.apache.commons.codec.digest.*;
import org.itadaki.bzip2.*;

/** Each workload takes the bytes that `prepare` made for it, and gives bytes. */
public class Workloads {
  /** Words from a small vocabulary, so that the text compresses about as well as prose does. */
  static byte[] text(int length) {
    java.util.Random random = new java.util.Random(1);
    String[] words = new String[2000];
    for (int i = 0; i < words.length; i++) words[i] = Integer.toString(random.nextInt(1 << (5 + i % 26)), 36);
    StringBuilder text = new StringBuilder();
    while (text.length() < length) text.append(words[random.nextInt(1 + random.nextInt(words.length))]).append(' ');
    return text.substring(0, length).getBytes();
  }

  public static byte[] prepare(String name, int length) throws IOException {
    byte[] text = text(length);
    switch (name) {
      case "inflate": return run("deflate", text);
      case "bunzip2": return run("bzip2", text);
      case "base64-decode": return run("base64-encode", text);
      default: return text;
    }
  }

  public static byte[] run(String name, byte[] input) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream data = new DataOutputStream(bytes);
    switch (name) {
      case "deflate": write(new DeflaterOutputStream(bytes), input); break;
      case "bzip2": write(new BZip2OutputStream(bytes), input); break;
      case "inflate": return new InflaterInputStream(new ByteArrayInputStream(input)).readAllBytes();
      case "bunzip2": return new BZip2InputStream(new ByteArrayInputStream(input), false).readAllBytes();
      case "base64-encode": return Base64.encodeBase64(input);
      case "base64-decode": return Base64.decodeBase64(input);
      case "crc32": {
        PureJavaCrc32 crc = new PureJavaCrc32();
        crc.update(input, 0, input.length);
        data.writeLong(crc.getValue());
        break;
      }
      case "xxhash32": {
        XXHash32 hash = new XXHash32();
        hash.update(input, 0, input.length);
        data.writeLong(hash.getValue());
        break;
      }
      case "murmur3-128": for (long half : MurmurHash3.hash128x64(input)) data.writeLong(half); break;
      default: throw new IllegalArgumentException(name);
    }
    return bytes.toByteArray();
  }

  static void write(OutputStream stream, byte[] input) throws IOException {
    stream.write(input);
    stream.close();
  }

  /** Takes a name, a length and the seconds to spend. Prints the best time in milliseconds, and the output. */
  public static void main(String[] args) throws IOException {
    byte[] input = prepare(args[0], Integer.parseInt(args[1]));
    byte[] output;
    long best = Long.MAX_VALUE;
    long end = System.nanoTime() + (long) (Double.parseDouble(args[2]) * 1e9);
    do {
      long start = System.nanoTime();
      output = run(args[0], input);
      best = Math.min(best, System.nanoTime() - start);
    } while (System.nanoTime() < end);
    System.out.print(best / 1e6 + " " + java.util.Base64.getEncoder().encodeToString(output));
  }
}
