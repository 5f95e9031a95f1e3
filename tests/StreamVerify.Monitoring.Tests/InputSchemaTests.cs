using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Monitoring.Tests;

public sealed class InputSchemaTests
{
    private const string Report = "'station':'01492','variable':'t2m','time':'2026-01-05T06:00:00Z'";
    private const string Run = "'model':'m','variable':'v','station':1492,'issued':1767571200";

    [Fact]
    public void The_document_describes_every_topic() => Assert.Equal(
        typeof(KafkaTopics).GetProperties().Select(topic => (string)topic.GetValue(new KafkaTopics())).Order(),
        Schemas.Channels.Children.Values.Select(channel => (string)channel["address"]).Order());

    [Theory]
    [InlineData(true, RecordKind.Observation, Report + ",'value':-3.2,'unit':'degC','revision':2,'extra':[1]")]
    [InlineData(true, RecordKind.Observation, Report + ",'value':null")]
    [InlineData(true, RecordKind.Observation, Report + ",'value':'fog'")]
    [InlineData(true, RecordKind.Observation, Report + ",'value':1,'error_sd':0.5,'threshold':'>=1','probability':0.6")]
    [InlineData(true, RecordKind.Observation, "'stations':['a','b'],'variable':'t2m','time':1767571200,'values':[1,null]")]
    [InlineData(false, RecordKind.Observation, Report)]
    [InlineData(false, RecordKind.Observation, Report + ",'value':{}")]
    [InlineData(false, RecordKind.Observation, "'station':'','variable':'t2m','time':1767571200,'value':1")]
    [InlineData(true, RecordKind.Forecast, Run + ",'leads':[6,'90m'],'values':[-2.9,0.4]")]
    [InlineData(true, RecordKind.Forecast, Run + ",'times':['2026-01-05T06:00Z'],'members':[[0,0.4,null]]")]
    [InlineData(true, RecordKind.Forecast, Run + ",'lead':6,'member':3,'value':1")]
    [InlineData(true, RecordKind.Forecast, Run + ",'leads':[6,12],'threshold':'>=1','probabilities':[0.3,0.7]")]
    [InlineData(true, RecordKind.Forecast, Run + ",'leads':[6],'categories':['dry','wet'],'probabilities':[[0.7,0.3]]")]
    [InlineData(true, RecordKind.Forecast, Run + ",'leads':[6],'levels':[0.25,0.75],'quantiles':[[1,3]]")]
    [InlineData(false, RecordKind.Forecast, Run + ",'values':[1]")]
    [InlineData(false, RecordKind.Forecast, Run + ",'lead':-6,'value':1")]
    [InlineData(false, RecordKind.Forecast, Run + ",'leads':[6],'threshold':1,'probabilities':[30]")]
    [InlineData(true, RecordKind.Station, "'station':'a','lat':60,'lon':10,'elevation':94,'name':'Oslo','country':'NO','tags':{'coast':'no'}")]
    [InlineData(false, RecordKind.Station, "'station':'a','lat':91,'lon':10")]
    [InlineData(true, RecordKind.Climatology, "'station':'a','variable':'t2m','month':1,'mean':-4,'sd':3,'threshold':'<=0','frequency':0.8")]
    [InlineData(false, RecordKind.Climatology, "'station':'a','variable':'t2m','month':13,'mean':-4")]
    public void A_schema_and_the_decoder_agree_and_what_the_encoder_writes_is_valid(bool valid, RecordKind kind, string fields)
    {
        var topic = kind == RecordKind.Climatology ? "climatology" : $"{kind.ToString().ToLowerInvariant()}s";
        var (json, echo) = ($"{{{fields.Replace('\'', '"')}}}", new Echo());

        Assert.Equal(valid, new RecordDecoder().Decode(Encoding.UTF8.GetBytes(json), kind, echo).Accepted == 1);
        Assert.Equal(valid, Schemas.Accept(topic, json));
        Assert.Equal(valid, Schemas.Accept(topic, $"[{json}]"));
        Assert.True(Schemas.Accept(topic, Encoding.UTF8.GetString(echo.Encoder.Take())));
    }

    private sealed class Echo : IRecordSink
    {
        public RecordEncoder Encoder { get; } = new(WireFormat.Json);

        public Refusal? Add(in ValueBlock block)
        {
            Encoder.Write(block);
            return null;
        }

        public Refusal? Add(StationRecord station)
        {
            Encoder.Write(station);
            return null;
        }
    }
}
