import java.io.ByteArrayInputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.Scanner;

/**
 * Takes a good request's URL, key and body. For each line of input, "URL KEY BYTES FRAMING", it sends that
 * request and then the good one on one client, and prints both statuses and the first's Connection header.
 */
public class RefusedThenGood {
  static HttpRequest.Builder to(String url, String key) {
    return HttpRequest.newBuilder(URI.create(url))
        .timeout(Duration.ofSeconds(20))
        .header("Authorization", "Bearer " + key)
        .header("Content-Type", "application/json");
  }

  public static void main(String[] args) throws Exception {
    HttpClient client = HttpClient.newHttpClient();
    HttpRequest good = to(args[0], args[1]).POST(BodyPublishers.ofString(args[2])).build();
    Scanner input = new Scanner(System.in);
    while (input.hasNext()) {
      HttpRequest.Builder request = to(input.next(), input.next());
      byte[] bytes = " ".repeat(input.nextInt()).getBytes();
      String framing = input.next();
      BodyPublisher body =
          framing.equals("chunked")
              ? BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(bytes))
              : BodyPublishers.ofByteArray(bytes);
      request.expectContinue(framing.equals("expect")).POST(body);
      HttpResponse<String> refused = client.send(request.build(), BodyHandlers.ofString());
      HttpResponse<String> next = client.send(good, BodyHandlers.ofString());
      String connection = refused.headers().firstValue("Connection").orElse("none");
      System.out.println(refused.statusCode() + " " + connection + " " + next.statusCode());
    }
  }
}
