import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetSocketAddress;
import java.util.Map;
import kqa.v1.DescribeRequest;
import kqa.v1.DescribeResponse;
import kqa.v1.EvaluateRequest;
import kqa.v1.EvaluateResponse;
import kqa.v1.EvaluatorServiceGrpc;
import kqa.v1.Failure;
import kqa.v1.Kind;
import kqa.v1.PluginServiceGrpc;
import kqa.v1.Success;
import kqa.v1.Value;

/** An evaluator plugin that uses no SDK: two gRPC methods and one line of handshake. */
public final class Main {
  private static final Map<String, Double> MATERIAL_COST = Map.of("steel", 1.0, "copper", 2.5, "glass", 0.5);

  /** The black box. */
  private static double evaluate(EvaluateRequest trial) {
    double miss = 0;
    for (double x : variable(trial, "x").getNumbers().getValuesList()) {
      miss += (x - 1.5) * (x - 1.5);
    }
    long layers = variable(trial, "layers").getInteger();
    return miss + Math.abs(layers - 3) + MATERIAL_COST.get(variable(trial, "material").getText());
  }

  private static Value variable(EvaluateRequest trial, String name) {
    if (!trial.containsVariables(name)) {
      throw new IllegalArgumentException("the study has no variable " + name);
    }
    return trial.getVariablesOrThrow(name);
  }

  /** Configure and Close stay unimplemented, which a plugin without options may do. */
  private static final class PluginService extends PluginServiceGrpc.PluginServiceImplBase {
    @Override
    public void describe(DescribeRequest request, StreamObserver<DescribeResponse> reply) {
      reply.onNext(DescribeResponse.newBuilder().setKind(Kind.KIND_EVALUATOR).setName("java").build());
      reply.onCompleted();
    }
  }

  /** The plugin does not call itself serial, so one process takes parallel trials, each on a thread. */
  private static final class EvaluatorService extends EvaluatorServiceGrpc.EvaluatorServiceImplBase {
    @Override
    public void evaluate(EvaluateRequest trial, StreamObserver<EvaluateResponse> reply) {
      EvaluateResponse.Builder response = EvaluateResponse.newBuilder();
      try {
        response.setSuccess(Success.newBuilder().setValue(Main.evaluate(trial)));
      } catch (RuntimeException error) {
        StringWriter trace = new StringWriter();
        error.printStackTrace(new PrintWriter(trace));
        response.setFailure(Failure.newBuilder().setMessage(error.toString())).setOutput(trace.toString());
      }
      reply.onNext(response.build());
      reply.onCompleted();
    }
  }

  public static void main(String[] arguments) throws IOException, InterruptedException {
    if (!"kqa.v1".equals(System.getenv("KQA_PLUGIN"))) {
      System.err.println("This is a plugin, which kqa starts: kqa run study.hcl");
      System.exit(2);
    }
    Server server = NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
        .maxInboundMessageSize(Integer.MAX_VALUE)
        .addService(new PluginService())
        .addService(new EvaluatorService())
        .build()
        .start();
    System.out.println("1|1|tcp|127.0.0.1:" + server.getPort() + "|grpc");
    System.out.flush();
    server.awaitTermination();
  }
}
