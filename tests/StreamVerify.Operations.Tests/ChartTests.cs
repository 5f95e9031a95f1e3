using System.Text;
using k8s;
using k8s.Models;
using YamlDotNet.Core;

namespace StreamVerify.Operations.Tests;

[Collection(nameof(LoopbackCluster))]
public sealed class ChartTests
{
    private const string Chart = "helm/streamverify";
    private const string Least = "{ image: { repository: streamverify }, database: { existingSecret: database } }";

    private const string Everything = """
        image: { repository: streamverify, tag: "7", pullSecrets: [pull] }
        replicas: 5
        database: { existingSecret: database }
        kafka: { brokers: "kafka:9093", secretProperties: { sasl.password: { name: kafka, key: password } } }
        tokens: { existingSecret: tokens }
        anonymous: read
        https: { existingSecret: https }
        clusterTls: { existingSecret: cluster }
        settings: { retention: 400d, security: { allowed_hosts: [verify.example.org] } }
        service: { type: LoadBalancer, port: 443 }
        networkPolicy: { httpFrom: [] }
        extraEnv: [{ name: OTEL_SERVICE_NAME, value: verify }]
        extraVolumes: [{ name: ca, configMap: { name: ca } }]
        extraVolumeMounts: [{ name: ca, mountPath: /ca }]
        podAnnotations: { team: weather }
        nodeSelector: { disk: fast }
        tolerations: [{ key: spot, operator: Exists }]
        """;

    [ProgramFact(Programs.Helm)]
    public async Task The_chart_lints_and_its_objects_are_valid_and_fit_together()
    {
        foreach (var values in new[] { Least, Everything })
        {
            Assert.Contains("0 chart(s) failed", (await Programs.RunAsync(Programs.Helm, ["lint", "--strict", Chart, "--values", "-"], values)).Success);
            var objects = Parse((await RenderAsync(values)).Success);
            var pod = One<V1Deployment>(objects).Spec.Template;
            var container = Assert.Single(pod.Spec.Containers);
            var environment = container.Env.ToDictionary(variable => variable.Name, variable => variable.Value);
            var policy = One<V1NetworkPolicy>(objects).Spec;
            IDictionary<string, string>[] selectors =
            [
                One<V1Deployment>(objects).Spec.Selector.MatchLabels, One<V1Service>(objects).Spec.Selector,
                One<V1PodDisruptionBudget>(objects).Spec.Selector.MatchLabels, policy.PodSelector.MatchLabels,
                environment["STREAMVERIFY__CLUSTER__DISCOVERY__LABEL_SELECTOR"].Split(',')
                    .Select(term => term.Split('=')).ToDictionary(term => term[0], term => term[1]),
            ];
            Assert.All(selectors, selector => Assert.Equal(2, selector.Intersect(pod.Metadata.Labels).Count()));
            Assert.Equal(pod.Spec.Volumes.Select(volume => volume.Name), container.VolumeMounts.Select(mount => mount.Name));
            Assert.Equal(environment["STREAMVERIFY__CLUSTER__DISCOVERY__PORT"], $"{container.Ports.Single(port => port.Name == "management").ContainerPort}");
            Assert.All(policy.Ingress, rule => Assert.NotEmpty(rule.FromProperty));
            Assert.Empty(policy.Ingress.SelectMany(rule => rule.Ports).Select(port => port.Port.ToString()).Except(container.Ports.Select(port => port.Name)));
            Assert.Equal(pod.Spec.ServiceAccountName, One<V1ServiceAccount>(objects).Name());
            Assert.Equal(pod.Spec.ServiceAccountName, Assert.Single(One<V1RoleBinding>(objects).Subjects).Name);
            Assert.Equal(One<V1Role>(objects).Name(), One<V1RoleBinding>(objects).RoleRef.Name);
            Assert.Equal(
                values == Least ? ("2", "HTTP", 2) : ("3", "HTTPS", 0),
                (environment["STREAMVERIFY__CLUSTER__DISCOVERY__REQUIRED_NODES"], container.ReadinessProbe.HttpGet.Scheme, objects.OfType<V1Secret>().Count()));
            Assert.Equal(values == Everything, environment["STREAMVERIFY__SECURITY__ALLOWED_HOSTS"].EndsWith(",verify.example.org", StringComparison.Ordinal));
        }
    }

    [ProgramFact(Programs.Helm)]
    public async Task Mistakes_in_the_values_and_in_the_objects_are_caught()
    {
        (string Setting, string Cause)[] mistakes =
            [("replica=3", "replica"), ("anonymous=yes", "anonymous"), ("database.existingSecret=", "Set one of"), ("image.repository=", "Set image.repository")];
        foreach (var (setting, cause) in mistakes)
        {
            Assert.Contains(cause, (await RenderAsync(Least, "--set", setting)).Errors);
        }

        var rendered = (await RenderAsync(Least)).Success;
        Assert.ThrowsAny<YamlException>(() => Parse(rendered.Replace("readinessProbe", "readynessProbe")));
        Assert.Contains(
            """credentials: { name: "verify-streamverify-tokens", key: read }""", (await RenderAsync(Least, "--set", "podMonitor.enabled=true")).Success);
    }

    [ProgramFact(Programs.Helm, postgres: true)]
    public async Task Its_settings_make_a_cluster_with_its_own_tokens_and_certificates()
    {
        using var postgres = new PostgresServer();
        using var folder = new TemporaryFolder();
        var objects = Parse((await RenderAsync($$"""
            image: { repository: streamverify }
            replicas: 2
            database: { connection: "{{postgres.CreateDatabase()}}" }
            settings: { variables: { t2m: { thresholds: [">=2"] } } }
            """)).Success);
        var pod = One<V1Deployment>(objects).Spec.Template.Spec;
        var container = pod.Containers[0];
        Dictionary<string, string> Secret(string name) =>
            objects.OfType<V1Secret>().Single(secret => secret.Name() == name).Data
                .ToDictionary(entry => entry.Key, entry => Encoding.UTF8.GetString(entry.Value));

        await using var cluster = new LoopbackCluster();
        foreach (var volume in pod.Volumes.Where(volume => volume.EmptyDir is null))
        {
            cluster.Swaps.Add((container.VolumeMounts.Single(mount => mount.Name == volume.Name).MountPath, folder.Path));
            foreach (var (name, text) in volume.Secret is null ? One<V1ConfigMap>(objects).Data : Secret(volume.Secret.SecretName))
            {
                folder.Write(name, text);
            }
        }

        var environment = container.Env.Where(variable => variable.ValueFrom?.FieldRef is null).ToDictionary(
            variable => variable.Name, variable => variable.ValueFrom?.SecretKeyRef is { } secret ? Secret(secret.Name)[secret.Key] : variable.Value);
        int[] management = [LoopbackCluster.FreePort(), LoopbackCluster.FreePort()];
        var (read, write) = (environment["STREAMVERIFY__SECURITY__READ_TOKENS"], environment["STREAMVERIFY__SECURITY__WRITE_TOKENS"]);
        await cluster.StartAsync(
            management.Select(port => cluster.Command(container.Args, new Dictionary<string, string>(environment)
            {
                ["STREAMVERIFY__CLUSTER__ADDRESS"] = environment["STREAMVERIFY__CLUSTER__ADDRESS"]
                    .Replace("$(POD_IP):4053", $"127.0.0.1:{LoopbackCluster.FreePort()}"),
                ["STREAMVERIFY__CLUSTER__DISCOVERY__METHOD"] = "static",
                ["STREAMVERIFY__CLUSTER__DISCOVERY__PORT"] = $"{port}",
                ["STREAMVERIFY__CLUSTER__DISCOVERY__ENDPOINTS"] = string.Join(',', management.Select(other => $"127.0.0.1:{other}")),
            })),
            read);

        var (first, second) = (cluster.Nodes[0], cluster.Nodes[1]);
        await first.SendAsync("/v1/observations", write, TestNode.Observation).TextAsync();
        await second.SendAsync("/v1/forecasts", write, TestNode.Forecast).TextAsync();
        await first.SendAsync("/v1/scores", null).ProblemAsync(401);
        Assert.Contains("m,t2m,6,>=2,far,1,", await first.SendAsync("/v1/scores?score=far&format=csv", read).TextAsync());
        foreach (var probe in new[] { container.StartupProbe, container.LivenessProbe, container.ReadinessProbe })
        {
            await second.SendAsync(probe.HttpGet.Path, null).TextAsync();
        }
    }

    private static Task<ToolResult> RenderAsync(string values, params string[] more) =>
        Programs.RunAsync(Programs.Helm, ["template", "verify", Chart, "--namespace", "weather", "--values", "-", .. more], values);

    // Helm's own lint passes a misspelt field.
    private static List<object> Parse(string yaml) => KubernetesYaml.LoadAllFromString(yaml, strict: true);

    private static T One<T>(List<object> objects) => Assert.Single(objects.OfType<T>());
}
