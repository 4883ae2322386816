import com.jcraft.jzlib.*;
import java.io.*;
import org.apache.commons.codec.binary.*;
import org.apache.commons.codec.digest.*;
import org.itadaki.bzip2.*;

/** Prints what jzlib, jbzip2 and commons-codec make of texts whose lengths lie around the edges of their blocks. */
public class Codecs {
  static void show(String name, Object value) {
    System.out.println(name + " " + (value instanceof byte[] ? Hex.encodeHexString((byte[]) value) : value));
  }

  static byte[] through(ByteArrayOutputStream sink, OutputStream stream, byte[] data) throws IOException {
    stream.write(data);
    stream.close();
    return sink.toByteArray();
  }

  static void compress(byte[] data) throws IOException {
    for (int level : new int[] {0, 1, 6, 9}) {
      ByteArrayOutputStream sink = new ByteArrayOutputStream();
      byte[] packed = through(sink, new DeflaterOutputStream(sink, new Deflater(level)), data);
      show("deflate", packed);
      show("inflate", new InflaterInputStream(new ByteArrayInputStream(packed)).readAllBytes());
    }
    ByteArrayOutputStream sink = new ByteArrayOutputStream();
    byte[] packed = through(sink, new GZIPOutputStream(sink), data);
    show("gzip", packed);
    show("gunzip", new GZIPInputStream(new ByteArrayInputStream(packed)).readAllBytes());
    sink = new ByteArrayOutputStream();
    packed = through(sink, new BZip2OutputStream(sink, 1), data);
    show("bzip2", packed);
    show("bunzip2", new BZip2InputStream(new ByteArrayInputStream(packed), false).readAllBytes());
  }

  static void digest(byte[] data) throws IOException {
    show("md5", DigestUtils.md5Hex(data));
    show("sha1", DigestUtils.sha1Hex(new ByteArrayInputStream(data)));
    show("sha224", new DigestUtils("SHA-224").digestAsHex(data));
    show("sha256", DigestUtils.sha256Hex(data));
    show("sha384", DigestUtils.sha384Hex(data));
    show("sha512", DigestUtils.sha512Hex(data));
    PureJavaCrc32 crc = new PureJavaCrc32();
    crc.update(data, 0, data.length);
    PureJavaCrc32C crcC = new PureJavaCrc32C();
    crcC.update(data, 0, data.length);
    XXHash32 xx = new XXHash32(7);
    xx.update(data, 0, data.length);
    show("sums", crc.getValue() + " " + crcC.getValue() + " " + xx.getValue());
    show("murmur2", MurmurHash2.hash32(data, data.length) + " " + MurmurHash2.hash64(data, data.length));
    show("murmur3", MurmurHash3.hash32x86(data) + " " + java.util.Arrays.toString(MurmurHash3.hash128x64(data)));
    show("crypt", UnixCrypt.crypt(data, "ab"));
  }

  static void encode(byte[] data) {
    show("base64", Base64.encodeBase64String(data) + " " + Base64.encodeBase64URLSafeString(data));
    show("chunked", Base64.encodeBase64Chunked(data));
    show("decoded", Base64.decodeBase64(Base64.encodeBase64Chunked(data)));
    show("base32", new Base32().encodeAsString(data));
  }

  public static void main(String[] args) throws IOException {
    java.util.Random random = new java.util.Random(1);
    for (int length : new int[] {0, 1, 55, 56, 64, 111, 112, 129, 5000}) {
      byte[] data = new byte[length];
      for (int i = 0; i < length; i++) data[i] = i > 9 && i % 3 > 0 ? data[i - 9] : (byte) random.nextInt();
      compress(data);
      digest(data);
      encode(data);
    }
    show("text", DigestUtils.sha256Hex("na\u00efve \ud83d\ude00"));
  }
}
