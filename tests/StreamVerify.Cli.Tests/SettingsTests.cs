using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Tests;

public sealed class SettingsTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_environment_overrides_single_keys_of_the_file()
    {
        var settings = Load(
            """
            variables:
              T2m: {unit: K, thresholds: ["<=0", gt25], tolerance: 10m, persistence: same_hour}
            kafka:
              brokers: first:9092
              properties: {security.protocol: ssl}
            """,
            new()
            {
                ["STREAMVERIFY__VARIABLES__T2m__UNIT"] = "degC",
                ["STREAMVERIFY__KAFKA__PROPERTIES__SASL_USERNAME"] = "me",
                ["STREAMVERIFY__ELEVATION_BANDS"] = "1, 2",
                ["STREAMVERIFY_SERVICE_HOST"] = "ignored",
            });
        var variable = settings.Variables["T2m"];
        Assert.Equal(("degC", TimeSpan.FromMinutes(10), PersistenceRule.SameHour), (variable.Unit, variable.Tolerance, variable.Persistence));
        Assert.Equal([new(ThresholdComparison.AtMost, 0), new Threshold(ThresholdComparison.Above, 25)], variable.Thresholds);
        Assert.Equal(["security.protocol=ssl", "sasl.username=me"], settings.Kafka.Properties.Select(p => $"{p.Key}={p.Value}"));
        Assert.Equal([1.0, 2.0], settings.ElevationBands);
    }

    [Theory]
    [InlineData("variables:\n  x:\n    treshold: [1]", "c.yaml:3: There is no setting 'variables.x.treshold'. Did you mean 'thresholds'?")]
    [InlineData("kafak: {}", "Did you mean 'kafka'?")]
    [InlineData("cache_megabytes: lots", "c.yaml:1: cache_megabytes cannot be 'lots'; write a whole number.")]
    [InlineData("variables: [t2m]", "takes a block")]
    [InlineData("variables:\n  x:\n    thresholds: >=1", "put a threshold in quotes")]
    [InlineData("urls: a\nurls: b", "not valid YAML")]
    [InlineData("a: [[[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]]]]", "nest more than")]
    public void A_mistake_is_named_with_its_line_and_cure(string yaml, string message) =>
        Assert.Contains(message, Assert.Throws<SettingsException>(() => Load(yaml, [])).Message);

    [Fact]
    public void A_misspelt_override_names_its_variable() => Assert.StartsWith(
        "STREAMVERIFY__KAFKA__BROKER: There is no setting 'kafka.broker'. Did you mean 'brokers'?",
        Assert.Throws<SettingsException>(() => Load("", new() { ["STREAMVERIFY__KAFKA__BROKER"] = "b" })).Message);

    private ServerSettings Load(string yaml, Dictionary<string, string> environment) => SettingsLoader.Load(folder.Write("c.yaml", yaml), environment);
}
