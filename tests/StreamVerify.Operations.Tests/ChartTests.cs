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

    private static Task<ToolResult> RenderAsync(string values, params string[] more) =>
        Programs.RunAsync(Programs.Helm, ["template", "verify", Chart, "--namespace", "weather", "--values", "-", .. more], values);

    // Helm's own lint passes a misspelt field.
    private static List<object> Parse(string yaml) => KubernetesYaml.LoadAllFromString(yaml, strict: true);

    private static T One<T>(List<object> objects) => Assert.Single(objects.OfType<T>());
}
