import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ScramCredentialInfo;
import org.apache.kafka.clients.admin.ScramMechanism;
import org.apache.kafka.clients.admin.UserScramCredentialUpsertion;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.common.utils.Utils;

/**
 * One node of Apache Kafka. Its arguments are its folder, which holds server.properties, and its plain address.
 *
 * <p>It takes the commands that the Rust client cannot give, one a line, and answers each with "done". When its
 * input ends it deletes its folder and ends too, so nothing of it outlives the tests.
 */
public final class TestBroker {
    private static final String CLUSTER_ID = "cmVzbG90LXRlc3RzLTAwMA";

    private TestBroker() {}

    public static void main(String[] arguments) {
        String properties = arguments[0] + "/server.properties";
        new Thread(() -> obey(new File(arguments[0]), arguments[1])).start();
        String[] format = {"format", "--ignore-formatted", "--cluster-id", CLUSTER_ID, "--config", properties};
        kafka.tools.StorageTool.execute(format, System.err);
        kafka.Kafka.main(new String[] {properties});
    }

    private static void obey(File folder, String address) {
        try (BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))) {
            for (String line = commands.readLine(); line != null; line = commands.readLine()) {
                try (Admin admin = Admin.create(Map.of("bootstrap.servers", address))) {
                    carryOut(admin, line.split(" "));
                    System.out.println("done");
                } catch (Exception error) {
                    System.out.println("failed: " + error);
                }
            }
            Utils.delete(folder);
        } catch (IOException error) {
            error.printStackTrace();
        }
        Runtime.getRuntime().halt(0);
    }

    /** "user NAME PASSWORD", or "allow" or "revoke" and then "USER OPERATION RESOURCE-TYPE PATTERN-TYPE NAME". */
    private static void carryOut(Admin admin, String[] words) throws Exception {
        if (words[0].equals("user")) {
            var mechanism = new ScramCredentialInfo(ScramMechanism.SCRAM_SHA_512, 4096);
            var user = new UserScramCredentialUpsertion(words[1], mechanism, words[2]);
            admin.alterUserScramCredentials(List.of(user)).all().get();
            while (!admin.describeUserScramCredentials().users().get().contains(words[1])) {
                Thread.sleep(10);
            }
            return;
        }
        var acl = new AclBinding(
                new ResourcePattern(ResourceType.valueOf(words[3]), words[5], PatternType.valueOf(words[4])),
                new AccessControlEntry("User:" + words[1], "*", AclOperation.valueOf(words[2]), AclPermissionType.ALLOW));
        boolean allows = words[0].equals("allow");
        if (allows) {
            admin.createAcls(List.of(acl)).all().get();
        } else {
            admin.deleteAcls(List.of(acl.toFilter())).all().get();
        }
        // The controller answers before the broker has heard of it.
        while (admin.describeAcls(acl.toFilter()).values().get().isEmpty() == allows) {
            Thread.sleep(10);
        }
    }
}
